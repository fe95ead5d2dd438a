// Denoises a Bayer mosaic in two passes. The first takes its four planes as two colour pictures of half the size, one
// with each green. That finds the colour, but blurs detail, which each plane holds only a quarter of. Without its colour
// a mosaic is a grey picture of the full size (Alleysson, Süsstrunk and Hérault), and the second pass takes that.
import { blurMean } from '../../graph/blur.js';
import { concat, remap, slice } from '../../graph/channels.js';
import type { Node } from '../../graph/node.js';
import { combine } from '../../graph/pointwise.js';
import { shuffle, unshuffle } from '../../network/layers/rearrange.js';
import type { BayerPattern } from '../../noise/model.js';
import { perAxis, type Box, type Size, type Tile } from '../../raster/raster.js';
import { commonAlignment } from '../common/compose.js';
import { applyPlan, formsOf, widened } from '../common/graphs.js';
import type { Plan, Problem } from '../method.js';

/** A binomial window, which weighs all four planes alike, and its taps that fall on the middle sample's own plane. */
const ALL_PLANES = [1, 6, 15, 20, 15, 6, 1].map((tap) => tap / 64);
const OWN_PLANE = [6, 0, 20, 0, 6].map((tap) => tap / 32);

const halved = (size: Size): Size => perAxis((axis) => Math.ceil(size[axis] / 2));
const doubled = ([x, y, z]: Size): Size => [2 * x, 2 * y, z];
const halvedBox = ({ corner, size }: Box): Box => ({ corner: halved(corner), size: halved(size) });
const thrice = <Value>([value]: readonly Value[]): Value[] => [value, value, value];

function inColour(plan: Plan, mosaic: Node, pattern: BayerPattern, { window, core }: Tile): Node {
  const tile = { window: halvedBox(window), core: halvedBox(core) };
  const [width, height] = doubled(tile.window.size);
  // Mirroring an odd side keeps each sample's colour.
  const planes = unshuffle(remap(mosaic, [1], width, height), 2);
  const greens = [pattern.indexOf('G'), pattern.lastIndexOf('G')];
  const [first, second] = greens.map((green) => {
    const channels = [pattern.indexOf('R'), green, pattern.indexOf('B')].map((at) => slice(planes, at, 1));
    return applyPlan(plan, concat(channels), tile);
  });
  const both = combine(0.5, first, 0.5, second);
  const results = [...pattern].map((colour, at) =>
    slice(colour !== 'G' ? both : at === greens[0] ? first : second, 'RGB'.indexOf(colour), 1),
  );
  return remap(shuffle(concat(results), 2), [1], mosaic.width, mosaic.height);
}

export function planMosaic(
  planPicture: (problem: Problem) => Plan | undefined,
  problem: Problem,
  pattern: BayerPattern,
): Plan | undefined {
  const { size, sigma, origin, scales, noise } = problem;
  const colour = planPicture({
    ...problem,
    size: halved(size),
    sigma: thrice(sigma),
    origin: thrice(origin),
    scales: scales && thrice(scales),
    noise: { sigma: thrice(noise.sigma) },
  });
  // Each plane has noise of its own, so together they are white whatever their spectrum.
  const grey = planPicture({ ...problem, scales: undefined });
  if (!colour || !grey) return undefined;
  const alignment = commonAlignment([doubled(colour.alignment), grey.alignment]);
  return {
    ...widened({ alignment }, 2 * colour.reach[0] + (ALL_PLANES.length >> 1) + grey.reach[0]),
    hasSimd: grey.hasSimd,
    ...formsOf({
      build(input, tile) {
        const pilot = inColour(colour, input, pattern, tile);
        const chroma = combine(1, blurMean(pilot, OWN_PLANE), -1, blurMean(pilot, ALL_PLANES));
        return [combine(1, applyPlan(grey, combine(1, input, -1, chroma), tile), 1, chroma)];
      },
    }),
  };
}
