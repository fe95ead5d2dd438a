// FITS. The science images are read, and every other extension is carried over as it is.
import { sum } from '../../math/statistics.js';
import type { Raster } from '../../raster/raster.js';
import { lengthsOf } from '../axes.js';
import { hasText } from '../bytes.js';
import { areAlike, cannotHold } from '../capacity.js';
import { elementOf } from '../elements.js';
import type { FileContents, WritableFormat } from '../format.js';
import { checkLimits, MAX_BYTES, trailingWarning, unsupported } from '../limits.js';
import { encodingOf, imageCards, layoutOf, readImage, writeImage, type FitsLayout } from './image.js';
import { readCards, readUnits, shapeOf, valueOf, withChecksums, writeUnit, type Unit } from './units.js';

/** The names of extensions that describe an image's errors, flags or weights, and so must not be smoothed. */
const ANCILLARY =
  /ERR|UNCERT|VAR|SIGMA|RMS|NOISE|WEIGHT|WHT|WGT|MASK|MSK|FLAG|QUAL|BPM|DQ|^(CON|CTX|SAMP|TIME|EXP|AREA|WAVE|STAT|PSF|SEG|WCS|D2IM)/i;

function isImage(cards: readonly string[]): boolean {
  const shape = shapeOf(cards);
  return (valueOf(cards, 'XTENSION') ?? 'IMAGE') === 'IMAGE' && shape.length > 0 && !shape.includes(0);
}

/** The first image that is not ancillary, and the others like it, such as the chips of a mosaic. */
function scienceImages(units: readonly Unit[]): Unit[] {
  const images = units.filter(({ cards }) => isImage(cards));
  const candidates = images.filter(({ cards }) => !ANCILLARY.test(valueOf(cards, 'EXTNAME') ?? ''));
  const kindOf = ({ cards }: Unit): string => ['BITPIX', 'NAXIS'].map((keyword) => valueOf(cards, keyword)).join();
  return candidates.length > 0
    ? candidates.filter((unit) => kindOf(unit) === kindOf(candidates[0]))
    : images.slice(0, 1);
}

function unitsAsRead({ rasters, metadata }: FileContents, layout: FitsLayout): Unit[] {
  const refuse = (): never =>
    unsupported('The FITS headers in the metadata are for another size. Leave the metadata out.');
  if (sum(layout.map(({ image }) => image?.lengths.t ?? 0)) !== rasters.length) refuse();
  let taken = 0;
  return layout.map(({ cards, data, image }) => {
    if (!image) return { cards, data };
    const own = rasters.slice(taken, (taken += image.lengths.t));
    if (!areAlike(own) || JSON.stringify(lengthsOf(own)) !== JSON.stringify(image.lengths)) refuse();
    return withChecksums(writeImage(cards, own, image.axes, metadata.noData));
  });
}

/** A unit for each raster, with the fewest axes that read back as they were written. */
function freshUnit(raster: Raster, isPrimary: boolean, { element, noData }: FileContents['metadata']): Unit {
  const lengths = lengthsOf([raster]);
  const axes = lengths.c > 1 ? 'cyx' : lengths.z > 1 ? 'zyx' : lengths.y > 1 ? 'yx' : 'x';
  const shape = [...axes].map((axis) => lengths[axis]);
  return writeImage(imageCards(elementOf(raster.data, element), shape, isPrimary, noData), [raster], axes, noData);
}

export const fits: WritableFormat = {
  name: 'FITS',
  extensions: ['.fits', '.fit', '.fts', '.fits.gz'],
  keeps: ['noData'],
  recognises: (bytes) => hasText(bytes, 0, 'SIMPLE  ='),
  unzippedBytes(opening) {
    // Extensions may follow, so the first header can only show that there is too much.
    checkLimits(
      1,
      1,
      shapeOf(readCards(opening, 0)).reduce((a, b) => a * b, 1),
    );
    return MAX_BYTES;
  },
  async decode(bytes, { axes }) {
    const { units, rest } = readUnits(bytes, (cards) =>
      checkLimits(
        1,
        1,
        shapeOf(cards).reduce((a, b) => a * b, 1),
      ),
    );
    const isTiled = ({ cards }: Unit): boolean => valueOf(cards, 'ZIMAGE') === 'T';
    const science = new Map(scienceImages(units).map((unit) => [unit, layoutOf(unit.cards, axes)]));
    if (science.size === 0)
      unsupported(
        units.some(isTiled)
          ? 'This FITS file is tile-compressed. Unpack it with funpack first.'
          : 'This FITS file has no image. To denoise a column of a table, save it as CSV.',
      );
    checkLimits(1, 1, 1, sum([...science.values()].map(({ lengths }) => lengths.t)));
    const blanks = new Set([...science.keys()].map(({ cards }) => encodingOf(cards).blank));
    const unread = units.flatMap((unit, at) =>
      !science.has(unit) && (isImage(unit.cards) || isTiled(unit)) ? valueOf(unit.cards, 'EXTNAME') || `${at}` : [],
    );
    return {
      rasters: [...science.keys()].flatMap((unit) => readImage(unit, axes, blanks.size > 1)),
      metadata: {
        noData: blanks.size === 1 ? [...blanks][0] : undefined,
        fits: units.map((unit) =>
          science.has(unit) ? { ...unit, data: new Uint8Array(0), image: science.get(unit) } : unit,
        ),
        native: [units.length > 1 ? "the FITS file's headers and other extensions" : 'the FITS header'],
        warnings: [
          ...(unread.length > 0
            ? [`These FITS images were left as they are: ${[...new Set(unread)].join(', ')}.`]
            : []),
          ...trailingWarning('FITS', rest),
        ],
      },
    };
  },
  check({ rasters, metadata }) {
    if (metadata.fits) return;
    if (metadata.colour || rasters.some(({ alpha }) => alpha)) cannotHold('FITS', 'alpha or CMYK', '.tif');
    if (rasters.some(({ depth = 1, channels }) => depth > 1 && channels > 1))
      cannotHold('FITS', 'a volume with several channels', '.tif or .npy');
  },
  async encode(contents) {
    const { rasters, metadata } = contents;
    const units = metadata.fits
      ? unitsAsRead(contents, metadata.fits)
      : rasters.map((raster, at) => freshUnit(raster, at === 0, metadata));
    return units.flatMap(writeUnit);
  },
};
