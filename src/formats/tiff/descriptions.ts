// What ImageJ, OME and tifffile write in a TIFF's description about the order of its pages.
import { isObject } from '../../options.js';
import type { PageKind } from './pages.js';

/** An axis: one of t, z, y, x and c, and its length. */
export type Axis = readonly [name: string, length: number];

/** Pages that belong together. */
export interface Run {
  readonly count: number;
  /** The axes of the pages, slowest first, and perhaps then those within a page. */
  readonly axes: readonly Axis[];
}

export const productOf = (axes: readonly Axis[]): number => axes.reduce((total, [, length]) => total * length, 1);

const numberIn = (text: string, pattern: string, otherwise = 1): number =>
  Number(new RegExp(pattern, 'm').exec(text)?.[1] ?? otherwise);

export const imageJCount = (text: string): number =>
  text.startsWith('ImageJ=') ? numberIn(text, String.raw`^images=(\d+)`) : 1;

/** Channels are not pages if each page has several. */
function runOf(axes: readonly Axis[], { channels }: PageKind): Run {
  const paged = axes.map(([name, length]): Axis => [name, name === 'c' ? Math.ceil(length / channels) : length]);
  return { count: productOf(paged), axes: paged };
}

export function imageJRun(text: string, page: PageKind): Run | undefined {
  if (!text.startsWith('ImageJ=')) return undefined;
  const names = Object.entries({ t: 'frames', z: 'slices', c: 'channels' });
  const run = runOf(
    names.map(([axis, name]) => [axis, numberIn(text, String.raw`^${name}=(\d+)`)]),
    page,
  );
  return run.count > 1 ? run : undefined;
}

/** Whether each plane that the XML places by hand is where the order of the axes would put it. */
function isInOrder(pixels: string, { axes }: Run, firstPage: number): boolean {
  return [...pixels.matchAll(/<(?:\w+:)?TiffData\b[^<>]*>/g)].every(([tag]) => {
    const number = (name: string): number => numberIn(tag, String.raw`\b${name}=["'](\d+)`, 0);
    const plane = axes.reduce((at, [name, length]) => at * length + number(`First${name.toUpperCase()}`), 0);
    return number('IFD') === firstPage + plane;
  });
}

/** A run for each image. Those whose planes are out of order, or in other files, have no axes. */
export function omeRuns(text: string, pages: readonly PageKind[]): Run[] {
  const runs: Run[] = [];
  let start = 0;
  for (const pixels of text.split(/<(?:\w+:)?Pixels\b/).slice(1)) {
    const order = /DimensionOrder=["']XY(ZCT|ZTC|CZT|CTZ|TZC|TCZ)/.exec(pixels)?.[1];
    if (!order || start >= pages.length) break;
    const run = runOf(
      [...order].reverse().map((axis) => [axis.toLowerCase(), numberIn(pixels, String.raw`\bSize${axis}=["'](\d+)`)]),
      pages[start],
    );
    runs.push(isInOrder(pixels, run, start) ? run : { ...run, axes: [] });
    start += run.count;
  }
  return runs;
}

export function shapeIn(text: string): { shape: number[]; axes?: unknown; truncated?: unknown } | undefined {
  try {
    const parsed: unknown = text.startsWith('{') && JSON.parse(text);
    if (!isObject(parsed) || !Array.isArray(parsed.shape)) return undefined;
    const { shape, axes, truncated } = parsed;
    return shape.every((length) => Number.isInteger(length) && length > 0) ? { shape, axes, truncated } : undefined;
  } catch {
    return undefined;
  }
}

/** tifffile's letters. Any other axis separates rasters, except that the last one with no name is depth. */
const LETTERS: Record<string, string> = { Z: 'z', Y: 'y', X: 'x', C: 'c', S: 'c', Q: '?', I: '?' };

export function tifffileRun(text: string, { width, height, channels, planar }: PageKind): Run | undefined {
  const { shape, axes: letters } = shapeIn(text) ?? {};
  if (!shape) return undefined;
  const nameAt = (at: number): string =>
    typeof letters === 'string' && letters.length === shape.length ? (LETTERS[letters[at].toUpperCase()] ?? 't') : '?';
  const axes = shape.map((length, at): Axis => [nameAt(at), length]).filter(([, length]) => length > 1);
  const count = productOf(axes) / (width * height * channels);
  const split = [...axes.keys(), axes.length].find((at) => productOf(axes.slice(0, at)) === count);
  if (split === undefined) return undefined;
  const paged = axes.slice(0, split);
  // In an array such as YXC of grey pages, a page is not a picture.
  if (paged.some(([name]) => 'yx'.includes(name)) && !planar && axes.every(([name]) => name !== '?'))
    return { count, axes };
  const depth = paged.some(([name]) => name === 'z') ? -1 : paged.findLastIndex(([name]) => name === '?');
  return { count, axes: paged.map(([name, length], at) => [at === depth ? 'z' : name.replace(/[?yx]/, 't'), length]) };
}
