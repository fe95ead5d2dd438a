// What the pages of a TIFF are: slices of a volume, channels, time points, or pictures that have nothing in common.
import { DenoiseError } from '../../errors.js';
import { nameLengths, type Lengths } from '../axes.js';
import { textOf } from '../bytes.js';
import { unsupported } from '../limits.js';
import { integersOf, type Directories } from './directory.js';
import { TAG } from './tags.js';

export interface TiffLayout extends Directories {
  /** The axes of the pages' samples end to end. Absent if each page is a raster of its own. */
  readonly axes?: string;
  readonly lengths?: Lengths;
}

export function descriptionOf({ pages }: Directories): string {
  const value = pages[0].get(TAG.description)?.value;
  return value instanceof Uint8Array ? textOf(value) : '';
}

/** The axes of the pages, slowest first, and their lengths, where ImageJ, OME or tifffile wrote them down. */
function describedStack(text: string, count: number): [string, number[]] | undefined {
  const number = (pattern: string): number => Number(new RegExp(pattern, 'm').exec(text)?.[1] ?? 1);
  if (text.startsWith('ImageJ=')) {
    if (number(String.raw`^images=(\d+)`) > count)
      unsupported('This ImageJ stack has fewer pages than images. Save it again as OME-TIFF or .npy.');
    return ['tzc', ['frames', 'slices', 'channels'].map((name) => number(String.raw`^${name}=(\d+)`))];
  }
  const order = /DimensionOrder="XY(ZCT|ZTC|CZT|CTZ|TZC|TCZ)"/.exec(text)?.[1];
  if (!order) return undefined;
  const axes = [...order].reverse();
  return [axes.join('').toLowerCase(), axes.map((axis) => number(String.raw`\bSize${axis}="(\d+)"`))];
}

/** For pages that are all alike. */
export function stackOf(
  file: Directories,
  page: { width: number; height: number; channels: number },
  asked?: string,
): Required<Pick<TiffLayout, 'axes' | 'lengths'>> {
  const count = file.pages.length;
  const text = descriptionOf(file);
  const [described = '', shape = []] = describedStack(text, count) ?? [];
  // The second bit marks a page of a document.
  const isDocument = integersOf(file.pages[0].get(TAG.kind), file.bigEndian)[0] & 2;
  let [axes, lengths] = [isDocument ? 't' : 'z', [count]];
  if (asked && count > 1) {
    if (!/^[tz]yxc?$|^cyx$/.test(asked) || (asked === 'cyx' && page.channels > 1))
      throw new DenoiseError(
        'invalid-option',
        `axes '${asked}' does not fit a TIFF stack. Give zyx, tyx or, if grey, cyx.`,
      );
    axes = asked[0];
  } else if (described) {
    const kept = [...described].flatMap((axis, at) =>
      axis === 'c' && page.channels > 1 ? [] : [[axis, shape[at]] as const],
    );
    const total = kept.reduce((n, [, length]) => n * length, 1);
    if (total === count) [axes, lengths] = [kept.map(([axis]) => axis).join(''), kept.map(([, length]) => length)];
    else if (total > 1) axes = 't';
  }
  axes += axes.includes('c') ? 'yx' : 'yxc';
  return { axes, lengths: nameLengths(axes, [...lengths, page.height, page.width, page.channels]) };
}
