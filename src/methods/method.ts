import { DenoiseError } from '../errors.js';
import type { NoiseHints } from '../noise/estimate.js';
import type { NoiseModel } from '../noise/model.js';
import type { GpuPlanes, Program, Table } from '../gpu/program.js';
import { isObject, rule } from '../options.js';
import type { Planes } from '../raster/planes.js';
import type { Box, Raster, Size, Tile } from '../raster/raster.js';
import type { Work } from '../work.js';

/** A way to remove noise, made by a factory such as `nlm()`. It holds no resources, and can be used many times. */
export interface Method {
  readonly name: string;
  /**
   * Whether working values are measured from the data's true zero, and not from its median.
   * @internal
   */
  readonly absolute?: boolean;
  /**
   * Whether its kernels for this data are the same whatever the noise, so that they can compile while that is measured.
   * @internal
   */
  isSteady?(raster: Raster): boolean;
  /**
   * Fetches what `plan` will need for this data. A filter has none, and is in colour.
   * @internal
   */
  load?(raster?: Raster): Promise<void>;
  /**
   * Takes the place of the usual noise estimate, and may refuse the data. `stated` is what the caller gave, if anything.
   * @internal
   */
  measure?(raster: Raster, stated?: NoiseModel, hints?: NoiseHints): Work<NoiseModel>;
  /**
   * Settles every parameter for one job, or throws if the method cannot take such data.
   * Undefined means that there is nothing to remove.
   * @internal
   */
  plan(problem: Problem): Plan | undefined;
}

/** What a method found out, besides its result. Each fills in its own fields. */
export interface Details {
  /** From `impulse`: 255 at each sample that was replaced, and 0 elsewhere. */
  mask?: Raster<Uint8Array>;
  /** From `impulse`, for images: the share of the samples that it could tell to be spoilt. */
  spoiltShare?: number;
  /** From `blindFusion`: the noise's deviation at each pixel, in the data's own units. */
  noiseMap?: Raster<Float32Array>;
  /** From `compression`: the code, for `decompress`, and the length in bits that its entropy model predicts. */
  bitstream?: Uint8Array;
  modelledBits?: number;
  /** From `poissonTv`: the rule that chose μ, if any; and for each channel μ, and whether it lay on the search's edge. */
  rule?: string | null;
  mu?: number[];
  atEdge?: boolean[];
}

/**
 * What is known about the whole of the data. Values are in working units.
 * @internal
 */
export interface Problem {
  readonly size: Size;
  /** The noise in each band, strength included. A band with none is put back afterwards, unless none has any. */
  readonly sigma: readonly number[];
  /** The root mean square of those that are not zero. */
  readonly level: number;
  /** For correlated noise, as in `NoiseModel`, strength included. */
  readonly scales?: readonly (readonly number[])[];
  readonly curve?: readonly (readonly number[])[];
  readonly map?: NoiseModel['map'];
  /** The values at which the data clips, in its own units. They are infinite where it does not. */
  readonly limits?: readonly [black: number, white: number];
  /** The model itself, in the data's own units and before strength. */
  readonly noise: NoiseModel;
  /** The range of the signal. */
  readonly peak: number;
  /** One working unit in the data's own units, for options that are given in those. */
  readonly unit: number;
  /** Each band's working zero, in the data's own units. */
  readonly origin: readonly number[];
  readonly strength: number;
  /** Three bands that are copies of one, and so share their noise. */
  readonly greyAsRgb: boolean;
  /** A render's own account of its surfaces. */
  readonly guides?: { readonly albedo?: Raster | ImageData; readonly normal?: Raster | ImageData };
}

/**
 * A method's two forms. Each treats the planes that it is given as a whole image; the engine cuts tiles with a margin
 * of `reach`, and keeps only the part that the cut cannot have affected.
 * @internal
 */
export interface Plan {
  /** The method to report, where one method picks another. */
  readonly name?: string;
  /** What the result is to say besides. The plan may fill it in as it runs. */
  readonly details?: Details;
  /** Why the result may be poor for this data, each with what to do instead. */
  readonly warnings?: readonly string[];
  /** How far an output sample depends on its input, along each axis, over all stages. */
  readonly reach: Size;
  /** Tiles start at multiples of this, for methods whose arithmetic depends on a grid's phase. */
  readonly alignment: Size;
  /** Whether nearly all its work on the CPU is done by parts that have SIMD forms. */
  readonly hasSimd?: boolean;
  /** For methods that fit something small to samples of the data, on the host. A filter has no data, and skips it. */
  learn?(read: (box: Box) => Planes): Work;
  /**
   * For methods that depend on statistics of the whole of the data. It sees every tile, in order, before any is
   * denoised, and keeps what it learns: on the GPU, in a buffer that all the programs `keep`.
   */
  readonly survey?: {
    cpu(input: Planes, tile: Tile): Work;
    gpu(program: Program, input: GpuPlanes, tile: Tile): void;
  };
  cpu(input: Planes, tile: Tile): Work<Planes>;
  /** It may overwrite `input`, and return it. */
  gpu(program: Program, input: GpuPlanes, tile: Tile): GpuPlanes;
  /**
   * For a filter that follows the noise: `live` is its spectrum and curve, in working units, as in shaders/noise/state.wgsl.
   * A plan without this is given white noise of a like effect.
   */
  gpuFollowing?(program: Program, input: GpuPlanes, live: Table): GpuPlanes;
}

/** @internal */
export function refuseVolumes(method: string, size: Size): void {
  if (size[2] > 1)
    throw new DenoiseError('unsupported', `${method} takes images, not volumes. Use nlm() or wavelet().`);
}

/** @internal */
export const methodRule = rule(
  'a method made by a factory, such as nlm()',
  (value) => isObject(value) && typeof value.plan === 'function',
);
