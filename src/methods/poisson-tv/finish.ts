// Total variation leaves terraces, darkens shadows and flattens texture. So its minimum is softened, and then gets back
// what the counts have besides it: their local mean, and each finer scale as far as it stands above the noise.
import pointwiseShader from '../../../shaders/graph/pointwise.wgsl';
import shader from '../../../shaders/methods/poisson-tv/give-back.wgsl';
import ratioShader from '../../../shaders/methods/poisson-tv/ratio.wgsl';
import { gridGroups, linearGroups, type GpuPlanes, type Program } from '../../gpu/program.js';
import { sum } from '../../math/statistics.js';
import { gaussianWindow } from '../../math/window.js';
import { blur } from '../../ops/blur/cpu.js';
import { recordBlur } from '../../ops/blur/gpu.js';
import { recordCopy } from '../../ops/copy.js';
import type { Size } from '../../raster/raster.js';
import type { Work } from '../../work.js';

/** In working units. */
export interface Finish {
  readonly background: number;
  /** The windows that soften the minimum, and within which a step of Richardson and Lucy's then rescales it. */
  readonly first?: Record<'soften' | 'rescale', readonly number[]>;
  /** Coarsest first. `noise` is the variance that the window leaves, over the brightness; 0 gives a scale back in full. */
  readonly scales: readonly { readonly window: readonly number[]; readonly noise: number }[];
}

const windowOf = (deviation: number): number[] => gaussianWindow(Math.ceil(3 * deviation), deviation);

// The deviations here and below are in pixels, and are fitted to training photographs.
const TEXTURE = [2.4, 1.2, 0.6].map(windowOf);
/** Where a scale's energy is compared with the noise's. */
const REGION = windowOf(10);
/** A minimum that has not converged may expect nothing where there is a count. */
const MOST_RATIO = 50;

/** `root` is that of the typical count. */
const localWindow = (root: number): number[] => windowOf(4 + 1.5 / root);

/** Restores the local mean alone. */
export function meanFinish(root: number, background: number): Finish {
  return { background, scales: [{ window: localWindow(root), noise: 0 }] };
}

/**
 * `variance` is that of a sample, over its brightness. The local mean is restored by a factor, since adding the difference
 * would leave in the shadows the light that smoothing spilt there.
 */
export function fullFinish(root: number, background: number, variance: number): Finish {
  const margin = 0.85 + 0.18 / root;
  const scales = TEXTURE.map((window) => ({
    window,
    noise: margin * variance * sum(window.map((tap) => tap * tap)) ** 2,
  }));
  return { background, first: { soften: windowOf(1.1 / (1 + (root / 3) ** 2)), rescale: localWindow(root) }, scales };
}

export function* finishCpu(
  size: Size,
  counts: Float32Array,
  minimum: Float32Array,
  finish: Finish,
): Work<Float32Array> {
  const smooth = (plane: Float32Array, window: readonly number[]): Float32Array =>
    blur({ size, bands: [plane] }, window);
  const { background, first, scales } = finish;
  const [picture, brightness] = [smooth(minimum, first?.soften ?? [1]), smooth(counts, REGION)];
  if (first) {
    const ratios = counts.map((count, at) => count / Math.max(picture[at] + background, count / MOST_RATIO, 1e-30));
    smooth(ratios, first.rescale).forEach((factor, at) => (picture[at] *= factor));
  }
  for (const [done, scale] of scales.entries()) {
    yield done / scales.length;
    const lacking = counts.map((count, at) => count - background - picture[at]);
    const detail = smooth(lacking, scale.window);
    const squares = detail.map((value) => value * value);
    const energy = smooth(squares, REGION);
    for (let at = 0; at < picture.length; at++) {
      const noise = scale.noise * brightness[at];
      const gain = 1 - noise / Math.max(energy[at], noise, 1e-30);
      picture[at] = Math.max(picture[at] + gain * detail[at], 0);
    }
  }
  return picture;
}

/**
 * Returns a function that finishes one band of `planes` in place. That calls `writeMinimum`, which puts the minimum over
 * the band's counts, once it has saved them.
 */
export function createGpuFinish(
  program: Program,
  planes: GpuPlanes,
): (band: number, finish: Finish, writeMinimum: () => void) => void {
  const [width, height] = planes.size;
  const count = width * height;
  const [counts, picture, brightness, detail, energy, spare] = Array.from({ length: 6 }, () =>
    program.planes(planes.size, 1),
  );
  const smooth = (source: GpuPlanes, window: readonly number[], result: GpuPlanes, band = 0): void =>
    recordBlur(program, source, [band, 1], window, spare.buffer, result.buffer);
  /** A sum with these terms, or without them a product. */
  const pointwise = (first: GpuPlanes, second: GpuPlanes, result: GpuPlanes, terms?: number[]): void =>
    program.dispatch(pointwiseShader, {
      constants: { FORMULA: terms ? 0 : 1 },
      params: { terms: terms ?? [0, 0, 0], count },
      bind: { first: first.buffer, second: second.buffer, result: result.buffer },
      groups: linearGroups(count),
      cost: 20 * count,
    });
  return (band, { background, first, scales }, writeMinimum) => {
    recordCopy(program, planes.buffer, band * count, counts.buffer, 0, count);
    writeMinimum();
    if (first) {
      const [softened, ratios] = [energy, detail];
      smooth(planes, first.soften, softened, band);
      program.dispatch(ratioShader, {
        params: { size: [width, height], background, most: MOST_RATIO },
        bind: { counts: counts.buffer, picture: softened.buffer, result: ratios.buffer },
        groups: gridGroups(width, height),
        cost: 40 * count,
      });
      smooth(ratios, first.rescale, ratios);
      pointwise(softened, ratios, picture);
    } else recordCopy(program, planes.buffer, band * count, picture.buffer, 0, count);
    smooth(counts, REGION, brightness);
    for (const { window, noise } of scales) {
      pointwise(counts, picture, detail, [1, -1, -background]);
      smooth(detail, window, detail);
      pointwise(detail, detail, energy);
      smooth(energy, REGION, energy);
      program.dispatch(shader, {
        params: { size: [width, height], noise },
        bind: { detail: detail.buffer, energy: energy.buffer, brightness: brightness.buffer, picture: picture.buffer },
        groups: gridGroups(width, height),
        cost: 40 * count,
      });
    }
    recordCopy(program, picture.buffer, 0, planes.buffer, band * count, count);
  };
}
