// One DICOM file. Each frame is a raster, unless the caller says that they are a volume.
import { DenoiseError } from '../../errors.js';
import { fitToRange, integerRange, type Samples } from '../../raster/raster.js';
import { joinArray, lengthsOf, nameLengths, splitArray } from '../axes.js';
import { areAlike, cannotHold } from '../capacity.js';
import { elementOf, encodeElements } from '../elements.js';
import type { FileContents, WritableFormat } from '../format.js';
import { unsupported } from '../limits.js';
import { isDicom, readDataset, shortAt, writeDataset, type Dataset } from './dataset.js';
import { derive, secondaryCapture } from './derive.js';
import { pixelKindOf, readPixels, rescaleOf, type DicomLayout, type FrameDecoder, type PixelKind } from './pixels.js';
import { TAG } from './tags.js';

function nativeParts(header: Dataset, { photometric }: PixelKind): string[] {
  const [slope, intercept] = rescaleOf(header);
  const meanings = [
    (slope !== 1 || intercept !== 0) &&
      `that real values are ${slope} × the samples ${intercept < 0 ? '−' : '+'} ${Math.abs(intercept)}`,
    photometric === 'MONOCHROME1' && 'that 0 is white',
    photometric === 'YBR_FULL' && !header.syntax.endsWith('.4.50') && 'that the channels are YCbCr',
  ].filter(Boolean);
  return [`the DICOM header${meanings.length > 0 ? `, which says ${meanings.join(' and ')}` : ''}`];
}

function samplesToStore(data: Samples, { kind: { bits, element }, padded }: DicomLayout, noData?: number): Samples {
  const range =
    element[0] === 'i' ? ([-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] as const) : ([0, 2 ** bits - 1] as const);
  return data.map((value, at) => (padded && value === noData ? padded[at] : fitToRange(value, range)));
}

function check({ rasters, metadata: { dicom, series, colour } }: FileContents): void {
  if (series) unsupported('A DICOM series has a file for each slice. Write it to a folder.');
  if (!areAlike(rasters)) cannotHold('DICOM', 'images of different sizes or types', '.tif');
  const { t, z, y, x, c } = lengthsOf(rasters);
  const [{ data, alpha }] = rasters;
  if (dicom) {
    const { frames, height, width, channels } = dicom.kind;
    if ([t * z, y, x, c].join() !== [frames, height, width, channels].join())
      unsupported('The DICOM header in the metadata is for another size. Leave the metadata out.');
  } else if (!integerRange(data) || alpha || colour || (c !== 1 && (c !== 3 || data.BYTES_PER_ELEMENT > 1)))
    cannotHold('A new DICOM file', 'anything but grey of up to 16 bits and RGB of 8', '.tif or .nii');
  else if (Math.max(x, y) > 65535 || (t > 1 && z > 1)) cannotHold('A new DICOM file', 'this shape', '.tif or .nii');
}

export const dicomFormat = (decodeFrame: FrameDecoder): WritableFormat => ({
  name: 'DICOM',
  extensions: ['.dcm', '.dicom'],
  keeps: ['noData'],
  recognises: isDicom,
  async decode(bytes, { axes = 'tyx' }) {
    const dataset = await readDataset(bytes);
    const kind = pixelKindOf(dataset);
    const { frames, height, width, channels, element } = kind;
    if (frames > 1 && !/^[tz]yxc?$/.test(axes))
      throw new DenoiseError(
        'invalid-option',
        `axes '${axes}' does not fit the frames of a DICOM file. Give zyx or tyx.`,
      );
    const warnings = dataset.elements.has(TAG.signatures) ? ["The DICOM file's digital signature was left out."] : [];
    const stored = await readPixels(dataset, kind, decodeFrame, warnings);
    const [noData, limit] = [TAG.padding, TAG.paddingLimit].map((tag) => shortAt(dataset, tag, element[0] === 'i'));
    const isRange = noData !== undefined && limit !== undefined;
    const data = isRange ? stored.map((value) => ((value - noData) * (value - limit) <= 0 ? noData : value)) : stored;
    const header = { ...dataset, elements: new Map([...dataset.elements].filter(([tag]) => tag !== TAG.pixels)) };
    const order = axes[0] === 'z' ? 'zyxc' : 'tyxc';
    return {
      rasters: splitArray(data, order, nameLengths(order, [frames, height, width, channels])),
      metadata: {
        element,
        noData,
        dicom: { header, kind, padded: isRange ? stored : undefined },
        native: nativeParts(header, kind),
        warnings,
      },
    };
  },
  check,
  async encode({ rasters, metadata: { dicom, noData } }, { derivation = 'Denoised' }) {
    const lengths = lengthsOf(rasters);
    const data = joinArray(rasters, 'tzyxc', lengths);
    const element = dicom?.kind.element ?? elementOf(data);
    const pixels = encodeElements(dicom ? samplesToStore(data, dicom, noData) : data, element, dicom?.header.bigEndian);
    const header = dicom?.header ?? (await secondaryCapture(rasters[0], lengths.t * lengths.z, pixels, noData));
    return writeDataset(await derive(header, pixels, element, lengths.c, derivation));
  },
});
