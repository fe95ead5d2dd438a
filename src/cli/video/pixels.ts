// ffmpeg's pixel formats.
import { unsupported } from '../../formats/limits.js';
import type { NutFrame } from '../../formats/nut.js';
import type { Plane } from '../../formats/y4m.js';

export interface ProbedFormat {
  readonly name: string;
  readonly log2_chroma_w?: number;
  readonly log2_chroma_h?: number;
  readonly flags: { readonly rgb: number; readonly palette: number; readonly alpha: number };
  readonly components?: readonly { readonly bit_depth: number }[];
}

export interface PixelFormat {
  readonly name: string;
  readonly model: 'gray' | 'yuv' | 'rgb';
  readonly bits: number;
  readonly subsampling: readonly [number, number];
  readonly hasAlpha: boolean;
}

export function describeFormats(formats: readonly ProbedFormat[]): Map<string, PixelFormat> {
  return new Map(
    formats.map(({ name, log2_chroma_w = 0, log2_chroma_h = 0, flags, components = [] }) => [
      name,
      {
        name,
        model: flags.rgb || flags.palette ? 'rgb' : components.length < 3 ? 'gray' : 'yuv',
        bits: Math.max(8, ...components.map(({ bit_depth }) => bit_depth)),
        subsampling: [2 ** log2_chroma_w, 2 ** log2_chroma_h],
        hasAlpha: flags.alpha === 1,
      },
    ]),
  );
}

const SUBSAMPLINGS: Readonly<Record<string, number>> = { '2,2': 420, '2,1': 422, '1,2': 440, '4,1': 411, '4,4': 410 };

/** The format for raw frames that holds the same samples. It has a plane for each component, unless it is rgba. */
export function rawFormat(source: PixelFormat, formats: ReadonlyMap<string, PixelFormat>): PixelFormat {
  const { name, model, bits, subsampling, hasAlpha } = source;
  if (name.startsWith('yuvj')) return source;
  // ffmpeg 5 adds one to the upper half of alpha's values as it unpacks them.
  if (hasAlpha && model !== 'yuv' && bits === 8) return formats.get('rgba')!;
  const alpha = hasAlpha ? 'a' : '';
  const stem =
    model === 'yuv'
      ? `yuv${alpha}${SUBSAMPLINGS[`${subsampling}`] ?? 444}p`
      : model === 'rgb' || hasAlpha
        ? `gbr${alpha}p`
        : 'gray';
  const planar = formats.get(bits === 8 ? stem : `${stem}${bits}le`) ?? formats.get(`${stem}16le`);
  if (!planar || bits > 16 || /^(xyz|bayer)|f16/.test(name))
    unsupported(`Video with ${name} pixels is not supported. Convert it to YUV or RGB of up to 16 bits.`);
  return planar;
}

/** Views of a raw frame in a planar format, with red, green and blue in that order. */
function planesOf(frame: ArrayBuffer, width: number, height: number, format: PixelFormat): Plane[] {
  const { model, bits, subsampling, hasAlpha } = format;
  const luma = [width, height];
  const chroma = luma.map((side, axis) => Math.ceil(side / subsampling[axis]));
  const sizes = [luma, ...(model === 'gray' ? [] : [chroma, chroma]), ...(hasAlpha ? [luma] : [])];
  const Type = bits > 8 ? Uint16Array : Uint8Array;
  let end = 0;
  const starts = sizes.map(
    ([across, down]) => (end += across * down * Type.BYTES_PER_ELEMENT) - across * down * Type.BYTES_PER_ELEMENT,
  );
  if (end !== frame.byteLength) unsupported(`ffmpeg gave a frame that is not ${width}×${height} ${format.name}.`);
  const planes = sizes.map(([across, down], at) => ({
    data: new Type(frame, starts[at], across * down),
    width: across,
    height: down,
    channels: 1,
  }));
  return model === 'rgb' ? [planes[2], planes[0], planes[1], ...planes.slice(3)] : planes;
}

/** Lets `change` overwrite a raw frame's samples, as planes. */
export async function changePlanes(
  { samples, width, height }: NutFrame,
  format: PixelFormat,
  change: (planes: Plane[]) => Promise<void>,
): Promise<void> {
  if (format.name !== 'rgba') return change(planesOf(samples.buffer, width, height, format));
  const planes = [0, 1, 2].map((band) => {
    const data = new Uint8Array(width * height);
    for (let at = 0; at < data.length; at++) data[at] = samples[4 * at + band];
    return { data, width, height, channels: 1 };
  });
  await change(planes);
  for (const [band, { data }] of planes.entries())
    for (let at = 0; at < data.length; at++) samples[4 * at + band] = data[at];
}

/** What it costs to store `source` as `target`. Under 1, nothing is lost but space. */
export function conversionCost(source: PixelFormat, target: PixelFormat): number {
  const [areaBefore, areaAfter] = [source, target].map(({ subsampling: [across, down] }) => across * down);
  const losses = [
    source.model !== 'gray' && (target.model === 'gray' || target.name === 'pal8') ? 1000 : 0,
    /^mono|^(rgb|bgr)[458]/.test(target.name) && target.bits === 8 ? 1000 : 0,
    source.hasAlpha && !target.hasAlpha ? 100 : 0,
    10 * Math.max(source.bits - target.bits, 0),
    source.model !== 'gray' && target.subsampling.some((step, axis) => step > source.subsampling[axis]) ? 4 : 0,
    source.model !== target.model ? (source.model === 'gray' && target.model === 'yuv' ? 0.5 : 2) : 0,
  ];
  const waste =
    Math.abs(target.bits - source.bits) +
    Math.abs(areaBefore - areaAfter) +
    Number(target.hasAlpha !== source.hasAlpha);
  return losses.reduce((a, b) => a + b) + waste / 100;
}
