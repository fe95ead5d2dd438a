// Runs a network that is told the noise. training/unet.py does the same for the networks that give a change.
import changeShader from '../../../shaders/methods/cnn/change.wgsl';
import { gridGroups } from '../../gpu/program.js';
import { concat, remap, slice } from '../../graph/channels.js';
import { lengthOf, overlay, type Node } from '../../graph/node.js';
import { fill } from '../../graph/pointwise.js';
import { rootMeanSquare } from '../../math/statistics.js';
import { convolve } from '../../network/layers/convolve.js';
import { average } from '../../network/layers/rearrange.js';
import type { Model } from '../../network/model.js';
import { applyNetwork } from '../../network/network.js';
import { OCTAVES, totalSigma } from '../../noise/model.js';
import { boolean } from '../../options.js';
import { WORKING_LIMIT } from '../../raster/planes.js';
import type { Raster, Size } from '../../raster/raster.js';
import { bandNoise, LEAST_SIGMA, type BandNoise } from '../common/band-noise.js';
import { groupsOf, networkPlan, regroup } from '../common/network-plan.js';
import type { Plan, Problem } from '../method.js';
import { conditionsNode, type Clipping } from './conditions.js';
import { gainNode, withNoiseMap } from './gain.js';

/** In deviations: how far from a clipping level a sample counts as near it, and the most that any sample may change. */
const NEAR = 3;
const MOST_CHANGE = 8;

/** The bound keeps clean parts of the frame as they are, and any mistake of the network's small. */
function changed(picture: Node, change: Node, gain: Node): Node {
  const shape = overlay([picture, change], picture.channels);
  const { width, height, channels } = shape;
  const cost = 10 * lengthOf(shape);
  return {
    ...shape,
    sources: [picture, change, gain],
    cost,
    cpu([samples, changes, gains], result) {
      for (let line = 0, at = 0; line < channels * height; line++) {
        for (let x = 0, row = ((line % height) >> 1) * gain.width; x < width; x++, at++) {
          const most = MOST_CHANGE * gains[row + (x >> 1)];
          result[at] = samples[at] + Math.min(Math.max(changes[at], -most), most);
        }
      }
    },
    simd: async () => (await import('./simd.js')).changing(shape, MOST_CHANGE),
    gpu: (program, [samples, changes, gains], result) =>
      program.dispatch(changeShader, {
        params: { size: [width, height], most: MOST_CHANGE },
        bind: { picture: samples, change: changes, gain: gains, result },
        groups: gridGroups(width, height, channels),
        cost,
      }),
  };
}

function gainOf(halved: Node, noise: BandNoise, problem: Problem, corner: Size, noiseMap?: Raster): Node {
  const gain = gainNode(halved, noise, problem, corner);
  return noiseMap ? withNoiseMap(gain, noiseMap, corner) : gain;
}

/** Networks of weights format 1 take only the levels, in any unit, and give the picture itself. */
function planWhole(model: Model, problem: Problem, noiseMap?: Raster): Plan {
  const noise = bandNoise(problem);
  return networkPlan({
    bands: noise.scales.length,
    basis: noise.basis,
    build(picture, corner) {
      const gain = gainOf(average(picture, 2), noise, problem, corner, noiseMap);
      const results = groupsOf(picture, model.bands, problem.greyAsRgb).map((group, at) => {
        const data = Float32Array.from(noise.scales.slice(at * model.bands, (at + 1) * model.bands).flat());
        const levels = convolve({ weight: { shape: [data.length, 1, 1, 1], data } }, gain);
        return applyNetwork(model, 'main', [group, levels], [model.bands])[0];
      });
      return [regroup(results, picture)];
    },
  });
}

function clippingOf({ limits: [black, white] = [-Infinity, Infinity], origin, unit, sigma }: Problem): Clipping[] {
  return origin.map((zero, band) => ({
    band,
    black: Math.max((black - zero) / unit, -2 * WORKING_LIMIT),
    white: Math.min((white - zero) / unit, 2 * WORKING_LIMIT),
    reach: NEAR * Math.max(sigma[band], LEAST_SIGMA),
  }));
}

/** The network scales exactly with the level of the noise and only roughly with its gain, so a flat curve goes into the level. */
function withoutFlatCurve(problem: Problem): Problem {
  const { curve = [], sigma, scales } = problem;
  if (new Set(curve.map(([, gain]) => gain)).size !== 1) return problem;
  const scaled = (levels: readonly number[]): number[] => levels.map((level) => level * curve[0][1]);
  return { ...problem, curve: undefined, sigma: scaled(sigma), scales: scales?.map(scaled) };
}

function planChange(model: Model, problem: Problem, noiseMap?: Raster): Plan {
  const { sigma, greyAsRgb } = problem;
  const isColour = sigma.length === 3 && !greyAsRgb && model.bands === 3;
  // The network takes each group of bands in deviations of its noise.
  const totals = bandNoise(problem).scales.map((levels) => Math.max(totalSigma(levels), LEAST_SIGMA));
  const units = sigma.length !== 3 ? totals : totals.map(() => (greyAsRgb ? totals[0] : rootMeanSquare(totals)));
  const noise = bandNoise(problem, units);
  // A component of colour does not clip by itself.
  const clipping = clippingOf(noise.opponent && !isColour && !greyAsRgb ? { ...problem, limits: undefined } : problem);
  const silence = Array<number[]>(isColour ? 0 : model.bands - 1).fill(Array(OCTAVES).fill(0));
  const size = isColour ? 3 : 1;
  return networkPlan({
    bands: sigma.length,
    basis: noise.basis,
    build(picture, corner) {
      const halved = average(picture, 2);
      const gain = gainOf(halved, noise, problem, corner, noiseMap);
      const cells = remap(halved, noise.basis.inverse);
      const results = groupsOf(picture, size, greyAsRgb).map((group, at) => {
        const levels = [...noise.scales.slice(at, at + size), ...silence];
        const conditions = conditionsNode(gain, cells, levels, clipping.slice(at, at + size));
        // To a network for colour, grey is luma with no chroma.
        const zeros = fill(group, 0);
        const input = concat([group, ...silence.map(() => zeros)]);
        const [change] = applyNetwork(model, 'main', [input, conditions], [model.bands]);
        return changed(group, slice(change, 0, size), gain);
      });
      return [regroup(results, picture)];
    },
  });
}

export const givesChange = (model: Model): boolean => model.setting('givesChange', boolean, false);

export function planCnn(model: Model, problem: Problem, noiseMap?: Raster): Plan {
  return (givesChange(model) ? planChange : planWhole)(model, withoutFlatCurve(problem), noiseMap);
}
