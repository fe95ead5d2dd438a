// Which of an OpenEXR file's channels make its picture.
import { bandsOf, type Raster } from '../../raster/raster.js';
import { nameLengths, splitArray } from '../axes.js';
import { decodeElements } from '../elements.js';
import { unsupported } from '../limits.js';
import { COMPRESSION } from './compression.js';
import { channelsOf, plainAttributes, windowOf } from './header.js';
import type { Part } from './parts.js';

/** Channels of one part that make a picture. */
interface Layer {
  readonly name: string;
  readonly part: number;
  readonly channels: readonly number[];
  readonly alpha: boolean;
  readonly isVector?: boolean;
}

export interface ExrLayout {
  readonly parts: readonly Part[];
  readonly picture: Layer;
}

/** What renderers call the finished picture. */
const BEAUTY = /^$|(^|\.)(combined|beauty|rgba?|colou?r|c|ci|finalimage)$/i;

export const layerOf = (channel: string): string => channel.slice(0, Math.max(channel.lastIndexOf('.'), 0));

function picturesIn({ attributes }: Part, part: number): Layer[] {
  const all = channelsOf(attributes);
  const pictures = [...new Set(all.map(({ name }) => layerOf(name)))].flatMap((layer) => {
    const find = (pattern: RegExp): number =>
      all.findIndex(
        ({ name, element }) => layerOf(name) === layer && element !== 'u4' && pattern.test(name.split('.').at(-1)!),
      );
    const [rgb, grey, alpha] = [[/^r(ed)?$/i, /^g(reen)?$/i, /^b(lue)?$/i].map(find), find(/^Y$/), find(/^a(lpha)?$/i)];
    // Normals and positions, which may be saved in a file of their own.
    const vector = [find(/^X$/i), find(/^Y$/i), find(/^Z$/i)];
    const bands = [rgb, vector, ...(vector[0] < 0 ? [[grey]] : [])].find((each) => !each.includes(-1));
    return bands
      ? [
          {
            name: layer,
            part,
            channels: alpha < 0 ? bands : [...bands, alpha],
            alpha: alpha >= 0,
            isVector: bands === vector,
          },
        ]
      : [];
  });
  const isLone = pictures.length === 0 && all.length === 1 && all[0].element !== 'u4';
  return isLone ? [{ name: all[0].name, part, channels: [0], alpha: false }] : pictures;
}

export function choosePicture(parts: readonly Part[]): Layer {
  const pictures = parts.flatMap(picturesIn);
  const names = (): string[] => parts.flatMap(({ attributes }) => channelsOf(attributes).map(({ name }) => name));
  return (
    pictures.find(({ name }) => name === '') ??
    pictures.find(({ name }) => BEAUTY.test(name)) ??
    pictures.find(({ isVector }) => !isVector) ??
    pictures[0] ??
    unsupported(
      `This OpenEXR file has no R, G and B or Y of floats. Its channels are ${names().slice(0, 12).join(', ')}.`,
    )
  );
}

export function readLayer(parts: readonly Part[], { part, channels, alpha }: Layer): Raster {
  const { attributes, planes } = parts[part];
  const [{ width, height }, all] = [windowOf(attributes), channelsOf(attributes)];
  const data = new Float32Array(width * height * channels.length);
  channels.forEach((channel, at) =>
    data.set(decodeElements(planes[channel], all[channel].element), at * width * height),
  );
  return { ...splitArray(data, 'cyx', nameLengths('cyx', [channels.length, height, width]))[0], alpha };
}

export function plainLayout(raster: Raster, element: string): ExrLayout {
  const names = [...(bandsOf(raster) === 1 ? 'Y' : 'RGB'), ...(raster.alpha ? 'A' : '')];
  const sorted = names.toSorted();
  const list = sorted.map((name) => ({ name, element }));
  return {
    parts: [{ attributes: plainAttributes(list, raster.width, raster.height, COMPRESSION.zip), planes: [] }],
    picture: { name: '', part: 0, channels: names.map((name) => sorted.indexOf(name)), alpha: Boolean(raster.alpha) },
  };
}
