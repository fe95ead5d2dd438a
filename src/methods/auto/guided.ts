// Denoises a render with the help of its albedo and normals. Each pixel is fitted to the albedo over neighbours of the
// same surface, in three rounds of widening steps. That misses what the guides do not show, such as shadows and
// reflections, and there the fit leaves a pattern and not just noise. Where it does, what it leaves is denoised and added.
import shader from '../../../shaders/methods/auto/guided.wgsl';
import { gridGroups } from '../../gpu/program.js';
import { blurEach, blurMean } from '../../graph/blur.js';
import { concat } from '../../graph/channels.js';
import { lengthOf, overlay, type Node } from '../../graph/node.js';
import { combine, multiply } from '../../graph/pointwise.js';
import { constant } from '../../graph/sources.js';
import { sum } from '../../math/statistics.js';
import { gaussianWindow } from '../../math/window.js';
import type { PhotonNoise } from '../../noise/model.js';
import { mirror } from '../../raster/border.js';
import { measureRange } from '../../raster/range.js';
import { toRaster, type Raster, type Size } from '../../raster/raster.js';
import { applyPlan, formsOf, widened } from '../common/graphs.js';
import { openGuide, type GuidePlanes } from '../common/guide.js';
import type { Plan, Problem } from '../method.js';
import { step } from './steps.js';

const SPACINGS = [1, 2, 4];
const TAPS = [1, 4, 6, 4, 1];
/** The differences, as shares of each guide's range, at which a neighbour's weight falls to 1 / e. */
const [ALBEDO_TOLERANCE, NORMAL_TOLERANCE] = [0.4, 0.15];
/** This share of white is added before a logarithm is taken. */
const DARKEST_ALBEDO = 0.05;
/** Albedo that varies by less than the root of this, in those tolerances, is taken as even. */
const RIDGE = 0.002;
/** A pattern is what survives the first window, over an area of the second. */
const [PATTERN, AREA] = [/* @__PURE__ */ gaussianWindow(3, 1.2), /* @__PURE__ */ gaussianWindow(7, 3)];
/** Its power over that of white noise, where the fit starts to give way and where it has. */
const [FAINT, PLAIN] = [1, 2];

/** One round. The first `albedos` of the guide's channels are the albedo's, and each band is fitted to its own or the last. */
function fitted(source: Node, guide: Node, albedos: number, spacing: number): Node {
  const shape = overlay([source, guide]);
  const { width, height, channels } = shape;
  const cost = 25 * (10 + (4 * guide.channels) / channels) * lengthOf(shape);
  return {
    ...shape,
    reach: shape.reach + 2 * spacing,
    sources: [source, guide],
    cost,
    *cpu([samples, features], result) {
      const area = width * height;
      const [places, weights] = [new Int32Array(25), new Float64Array(25)];
      const columns = Int32Array.from({ length: width + 4 * spacing }, (_, x) => mirror(x - 2 * spacing, width));
      for (let y = 0; y < height; y++) {
        const rows = TAPS.map((_, j) => mirror(y + (j - 2) * spacing, height) * width);
        for (let x = 0, pixel = y * width; x < width; x++, pixel++) {
          let total = 0;
          for (let j = 0, k = 0; j < 5; j++) {
            for (let i = 0; i < 5; i++, k++) {
              const place = (places[k] = rows[j] + columns[x + i * spacing]);
              let distance = 0;
              for (let at = 0; at < features.length; at += area)
                distance += (features[at + place] - features[at + pixel]) ** 2;
              total += weights[k] = TAPS[i] * TAPS[j] * Math.exp(-distance);
            }
          }
          for (let band = 0; band < channels; band++) {
            const [own, albedo] = [band * area, Math.min(band, albedos - 1) * area];
            let [a, v, aa, av] = [0, 0, 0, 0];
            for (let k = 0; k < 25; k++) {
              const weight = weights[k] / total;
              const da = albedos > 0 ? features[albedo + places[k]] - features[albedo + pixel] : 0;
              const dv = samples[own + places[k]] - samples[own + pixel];
              a += weight * da;
              v += weight * dv;
              aa += weight * da * da;
              av += weight * da * dv;
            }
            result[own + pixel] = samples[own + pixel] + v - (a * (av - a * v)) / (aa - a * a + RIDGE);
          }
        }
        yield y / height;
      }
    },
    gpu: (program, [samples, features], result) =>
      program.dispatch(shader, {
        params: { size: [width, height], channels, guides: guide.channels, albedos, spacing, ridge: RIDGE },
        bind: { samples, features, result },
        groups: gridGroups(width, height),
        cost,
      }),
  };
}

/** Radiance is in proportion to albedo, so once it is stabilised it is nearly linear in a root or a logarithm of that. */
function openAlbedo(albedo: Raster | ImageData, size: Size, law?: PhotonNoise): GuidePlanes {
  const raster = toRaster(albedo);
  const { centre, span } = measureRange(raster);
  const white = Math.max(...centre) + span / 2;
  const curve = !law ? (value: number) => value : law.proportional ? Math.log : Math.sqrt;
  const compress = (value: number): number => curve(value / white + DARKEST_ALBEDO);
  const isAlpha = (at: number): boolean => Boolean(raster.alpha) && (at + 1) % raster.channels === 0;
  const data = new Float32Array(raster.data).map((value, at) => (isAlpha(at) ? value : compress(value)));
  return openGuide({ ...raster, data }, size, () => ALBEDO_TOLERANCE * (compress(white) - compress(0)));
}

/** `law` is that by which the problem has been stabilised, if it has. */
export function planGuided(
  planPicture: (problem: Problem) => Plan | undefined,
  problem: Problem,
  law?: PhotonNoise,
): Plan | undefined {
  const { size, guides: { albedo, normal } = {} } = problem;
  // What the fit leaves has no brightness to go by.
  const plan = planPicture({ ...problem, curve: undefined, limits: undefined });
  if (!plan) return undefined;
  const albedos = albedo && openAlbedo(albedo, size, law);
  const normals = normal && openGuide(normal, size, (_, span) => NORMAL_TOLERANCE * span);
  const guides = [albedos, normals].filter((guide) => guide !== undefined);
  const whiteShare = sum(PATTERN.map((tap) => tap * tap)) ** 2;
  const reach = 2 * sum(SPACINGS) + Math.max(plan.reach[0], (PATTERN.length >> 1) + (AREA.length >> 1));
  return {
    ...widened(plan, reach),
    ...formsOf({
      build(input, tile) {
        const features = concat(
          guides.map(({ bands, read }) => constant(overlay([input], bands), () => read(tile.window))),
        );
        const fit = SPACINGS.reduce((last, spacing) => fitted(last, features, albedos?.bands ?? 0, spacing), input);
        const left = combine(1, input, -1, fit);
        const [pattern, all] = [blurEach(left, PATTERN), left].map((node) => blurMean(multiply(node, node), AREA));
        const missed = step('ratio', pattern, all, FAINT * whiteShare, PLAIN * whiteShare);
        return [combine(1, fit, 1, step('mask', applyPlan(plan, left, tile), missed, 1))];
      },
    }),
  };
}
