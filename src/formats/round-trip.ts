// Opens a file in a browser, along with the way to write it again. JPEG and WebP go through the browser's codecs with their
// metadata taken off, so that it neither turns the pixels nor converts their colours; the metadata then goes back as it was.
import { DenoiseError } from '../errors.js';
import { decode } from '../raster/browser.js';
import { toRaster, type Raster } from '../raster/raster.js';
import { BROWSER_FORMATS } from './browser-formats.js';
import { concat, hasText } from './bytes.js';
import { Catalogue } from './catalogue.js';
import type { Metadata } from './format.js';
import { joinJpeg, splitJpeg } from './jpeg/container.js';
import { unsupported } from './limits.js';
import { decodeBytes } from './reading.js';
import { withoutOrientation } from './tiff/exif.js';
import { isWebp, joinWebp, splitWebp } from './webp.js';
import { encodeBytes } from './writing.js';

export interface OpenFile {
  readonly rasters: Raster[];
  readonly noData?: number;
  /** `quality` is from 1 to 100. */
  save(results: Raster[], quality?: number): Promise<{ file: Blob; warnings: string[] }>;
}

/** High enough that the codec does not put back more error than was taken out. */
const QUALITY = 95;
/** What only the browser can decode, and it cannot encode. */
const READ_ONLY = /^(GIF8|BM|[^]{4}ftyp)/;

const catalogue = new Catalogue(
  BROWSER_FORMATS,
  undefined,
  ' Nor is it JPEG, WebP, AVIF, HEIC or GIF. If the browser can show it, pass the Blob to denoise().',
);

const blobOf = (bytes: Uint8Array, type = ''): Blob => new Blob([bytes as Uint8Array<ArrayBuffer>], { type });

/** Undefined if this browser does not write the type. */
async function encode(
  { data, width, height }: Raster,
  type: string,
  quality: number,
  colorSpace?: PredefinedColorSpace,
): Promise<Uint8Array | undefined> {
  try {
    const canvas = new OffscreenCanvas(width, height);
    const pixels = new ImageData(data as Uint8ClampedArray<ArrayBuffer>, width, height, { colorSpace });
    canvas.getContext('2d', { colorSpace })!.putImageData(pixels, 0, 0);
    const blob = await canvas.convertToBlob({ type, quality: quality / 100 });
    return blob.type === type ? new Uint8Array(await blob.arrayBuffer()) : undefined;
  } catch (cause) {
    throw new DenoiseError(
      'unsupported',
      `This browser cannot encode a picture of ${width}×${height}. Give it as PNG or TIFF.`,
      { cause },
    );
  }
}

async function asPng(results: Raster[], metadata: Metadata, name: string): ReturnType<OpenFile['save']> {
  const { bytes, warnings } = await encodeBytes(catalogue, 'png', results, { metadata });
  return {
    file: blobOf(bytes, 'image/png'),
    warnings: [`This browser does not write ${name}, so the file is a PNG.`, ...warnings],
  };
}

async function openLossy(
  file: Blob,
  type: string,
  stored: { picture: Uint8Array; metadata: Metadata },
  join: (picture: Uint8Array, metadata: Metadata, size: number[]) => Uint8Array,
): Promise<OpenFile> {
  const { icc, exif } = stored.metadata;
  // A canvas holds RGB, so a grey or CMYK profile has to be applied, and the browser then turns the picture too.
  const isApplied = icc && !hasText(icc, 16, 'RGB ');
  const { pixels, warnings } = await decode(isApplied ? file : blobOf(stored.picture));
  const metadata = isApplied
    ? { ...stored.metadata, icc: undefined, exif: exif && withoutOrientation(exif) }
    : stored.metadata;
  if (isApplied) warnings.push('The picture was converted to RGB, since browsers write no grey or CMYK.');
  return {
    rasters: [toRaster(pixels)],
    async save(results, quality = metadata.lossy === false ? 100 : QUALITY) {
      const picture = await encode(results[0], type, quality, pixels.colorSpace);
      if (!picture) return asPng(results, metadata, type);
      // If the colours were converted, the encoder's own profile says to what.
      const own = isApplied ? splitJpeg(picture).metadata.icc : icc;
      const bytes = join(picture, { ...metadata, icc: own }, [pixels.width, pixels.height]);
      return { file: blobOf(bytes, type), warnings: [...warnings, ...(metadata.warnings ?? [])] };
    },
  };
}

function rejoinJpeg(file: Uint8Array, metadata: Metadata): Uint8Array {
  const { picture } = splitJpeg(file);
  // The source has a JFIF segment of its own, with its resolution, or needs none.
  const start = picture[3] === 0xe0 ? 4 + 256 * picture[4] + picture[5] : 2;
  return concat(joinJpeg(concat([picture.subarray(0, 2), picture.subarray(start)]), metadata));
}

async function openReadOnly(file: Blob): Promise<OpenFile> {
  const { pixels, warnings } = await decode(file);
  const warning = 'Browsers do not write this format, so the file is a PNG of its first picture, with no EXIF.';
  return {
    rasters: [toRaster(pixels)],
    save: async ([result]) => ({
      file: blobOf((await encode(result, 'image/png', 100, pixels.colorSpace))!, 'image/png'),
      warnings: [warning, ...warnings],
    }),
  };
}

export async function openFile(file: Blob): Promise<OpenFile> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (hasText(bytes, 0, '\xff\xd8\xff')) return openLossy(file, 'image/jpeg', splitJpeg(bytes), rejoinJpeg);
  if (isWebp(bytes))
    return openLossy(
      file,
      'image/webp',
      splitWebp(bytes) ?? unsupported('This WebP is an animation. Denoise its frames one by one.'),
      joinWebp,
    );
  if (READ_ONLY.test(String.fromCharCode(...bytes.subarray(0, 8)))) return openReadOnly(file);
  const { rasters, metadata } = await decodeBytes(catalogue, file, {});
  const format = metadata.format + (hasText(bytes, 0, '\x1f\x8b') ? '.gz' : '');
  return {
    rasters,
    noData: metadata.noData,
    async save(results) {
      const { bytes: encoded, warnings } = await encodeBytes(catalogue, format, results, { metadata });
      return { file: blobOf(encoded, format === 'png' ? 'image/png' : file.type), warnings };
    },
  };
}
