// A noise model in plain words.
import type { NoiseModel } from '../noise/model.js';
import { rounded } from './report.js';

/** What the rows of `scales` and `stripes` are of, when there are three channels. */
const COLOUR_PARTS = ['brightness', 'red against blue', 'green against magenta'];

const list = (values: readonly number[]): string => values.map((value) => rounded(value)).join(', ');

/** A heading, and a line for each channel or part of colour. With only one, it follows the heading. */
function section(heading: string, lines: readonly string[], names?: readonly string[]): string[] {
  if (lines.length < 2) return lines.map((line) => `  ${heading}: ${line}`);
  return [`  ${heading}:`, ...lines.map((line, at) => `    ${names?.[at] ?? `channel ${at + 1}`}: ${line}`)];
}

function describeMap({ width, height, gains }: NonNullable<NoiseModel['map']>): string {
  const [least, most] = [Math.min, Math.max].map((pick) => gains.reduce((a, b) => pick(a, b)));
  const at = gains.indexOf(most);
  const third = (index: number, count: number): number => Math.floor((3 * (index + 0.5)) / count);
  const place = [
    ['top', '', 'bottom'][third(Math.floor(at / width), height)],
    ['left', '', 'right'][third(at % width, width)],
  ];
  const where = place.join(' ').trim() || 'centre';
  return `  It varies over the picture, from ${rounded(least)} to ${rounded(most)} times σ, and is strongest at the ${where}.`;
}

export function describeNoise(noise: NoiseModel): string {
  const { sigma, scales = [], octaves = [], curve, map, stripes, photons = [], bayer, fireflies, pointWidth } = noise;
  const parts = sigma.length === 3 ? COLOUR_PARTS : undefined;
  const offsets = (stripes?.rows ?? []).map(
    (rows, at) => `${rounded(rows)} between rows, ${rounded(stripes!.columns[at])} between columns`,
  );
  const counts = photons.map(
    ({ gain, offset, readSigma, proportional }) =>
      `gain ${rounded(gain)}, offset ${rounded(offset)}, read noise ${rounded(readSigma)}${proportional ? `, and ${rounded(100 * proportional)}% of the signal` : ''}`,
  );
  const spectra = octaves.map(
    (axes) =>
      axes.flatMap((levels, axis) => (levels.length > 1 ? `${list(levels)} along ${'xyz'[axis]}` : [])).join('; ') ||
      'even',
  );
  const factors = curve?.map(([at, gain]) => `${rounded(gain)} times σ at ${rounded(at)}`);
  return [
    `σ ${list(sigma)}${sigma.length > 1 ? ' (the standard deviation in each channel)' : ''}`,
    ...section('Its level by size of grain, from finest to coarsest', scales.map(list), parts),
    ...section('Its level by size of grain, from finest to coarsest, in multiples of σ', spectra),
    ...(factors ? [`  It depends on brightness: ${factors.join(', ')}`] : []),
    ...(map ? [describeMap(map)] : []),
    ...section('Stripes, as a standard deviation', offsets, parts),
    ...section('Photon noise', counts),
    ...(fireflies ? ['  There are fireflies: single pixels that are far too bright.'] : []),
    ...(bayer ? [`  The picture is a raw colour mosaic (${bayer}).`] : []),
    ...(pointWidth
      ? [`  There are stars or other points, with a standard deviation of ${rounded(pointWidth)} pixels.`]
      : []),
  ].join('\n');
}
