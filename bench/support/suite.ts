import type { Gpu } from '../../src/gpu/gpu.js';
import type { Program, Target } from '../../src/gpu/program.js';
import { denoise, type Denoiser, type Method, type Raster } from '../../src/index.js';
import { counted, scaled } from './counts.js';
import { noisyPhotograph } from './data.js';

/** A function of bench/peers.py and its arguments, or a JavaScript library and a way to call it. */
export type Peer =
  | { readonly name: string; readonly options: Record<string, unknown> }
  | { readonly name: string; prepare(input: Raster): () => unknown };

/** The same method's CPU form, as a peer. */
export function onCpu(method: Method): Peer {
  return { name: 'our CPU form', prepare: (input) => () => denoise(input, { method, backend: 'cpu' }) };
}

export interface SpeedCase {
  readonly name: string;
  /** `'cpu'` leaves the GPU out. */
  readonly backend: 'gpu' | 'cpu';
  input(): Promise<Raster>;
  /** One call. It returns the stages' times if it knows them. */
  run(denoiser: Denoiser, input: Raster): Promise<{ timings?: { upload: number; kernel: number; readback: number } }>;
  readonly peer?: Peer;
}

/** A method on a noisy photograph, with nothing told. */
export function photographCase(method: Method, channels: 1 | 3, width: number, height: number, peer?: Peer): SpeedCase {
  return {
    name: `${method.name}, ${channels === 1 ? 'grey' : 'colour'} ${width}×${height}`,
    backend: 'gpu',
    input: () => noisyPhotograph(width, height, channels, 20),
    run: (denoiser, input) => denoiser.run(input, { method }),
    peer,
  };
}

/** A method on 512 × 512 counts of up to 10, against its own CPU form. */
export function countsCase(method: Method, name = method.name): SpeedCase {
  return {
    name: `${name}, 512×512`,
    backend: 'gpu',
    input: async () => counted(scaled(await noisyPhotograph(512, 512, 1, 0), (value) => value / 25)),
    run: (denoiser, input) => denoiser.run(input, { method }),
    peer: onCpu(method),
  };
}

export interface Figure {
  readonly name: string;
  /** The published figure, or the one that we hold ourselves to. */
  readonly expected: number;
  /** The range that ours must lie in. */
  readonly accepted: readonly [number, number];
  /** What to print in place of a verdict, for a figure that has no bounds and so cannot fail. */
  readonly unchecked?: 'reported' | 'not reproduced';
  /** It takes minutes on a software adapter, so `--quick` skips it. */
  readonly slow?: true;
  /** It is measured on the CPU in place of a software adapter, which is slower, unless `--backend` is given. */
  readonly suitsCpu?: true;
  measure(denoiser: Denoiser, dataFolder: string): Promise<number>;
}

export const slow = (figure: Figure): Figure => ({ ...figure, slow: true });
export const suitsCpu = (figure: Figure): Figure => ({ ...figure, suitsCpu: true });

/** Of all this process's threads so far. Unlike the clock's time, it hardly depends on what else is running. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export function atMost(name: string, most: number, measure: Figure['measure']): Figure {
  return { name, expected: most, accepted: [-Infinity, most], measure };
}

export function near(name: string, expected: number, tolerance: number, measure: Figure['measure']): Figure {
  return { name, expected, accepted: [expected - tolerance, expected + tolerance], measure };
}

/** A figure that has no target. `expected` is NaN if none is published. */
export function reported(name: string, expected: number, measure: Figure['measure']): Figure {
  return { name, expected, accepted: [-Infinity, Infinity], unchecked: 'reported', measure };
}

/** A published figure that we do not reach. docs/benchmarks.md says what is known of why. */
export function notReproduced(name: string, expected: number, measure: Figure['measure']): Figure {
  return { ...reported(name, expected, measure), unchecked: 'not reproduced' };
}

export function atLeast(name: string, least: number, measure: Figure['measure']): Figure {
  return { name, expected: least, accepted: [least, Infinity], measure };
}

/** What a method adds to `npm run bench`, `npm run papers` and `npm run shader-stats`. */
export interface Suite {
  readonly speed: readonly SpeedCase[];
  readonly figures: readonly Figure[];
  /** Settings that between them reach every kernel that hardware would run. */
  readonly kernels: readonly { method: Method; size: readonly [number, number, number]; bands: number }[];
  /** Kernels that belong to no method. */
  programs?(target: Target): Program[] | Promise<Program[]>;
  /** Compiles kernels that are in no program, such as those that read a caller's textures. */
  compile?(gpu: Gpu): Promise<void>;
}
