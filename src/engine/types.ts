import type { AdapterInfo } from '../gpu/device.js';
import type { Details } from '../methods/method.js';
import type { NoiseModel } from '../noise/model.js';
import type { BrowserSource } from '../raster/browser.js';
import type { Raster, Samples } from '../raster/raster.js';
import type { DataOptions, NoiseOptions } from './problem.js';
import type { Timings } from './timings.js';

/** Anything that can be denoised. A bare typed array is a one-dimensional signal. */
export type Source = Raster | Samples | BrowserSource;

/** What a source comes back as: itself in kind, except that every browser source gives ImageData. */
export type Denoised<From extends Source> = From extends Samples
  ? From
  : From extends Raster<infer Data>
    ? Raster<Data>
    : ImageData & Raster<Uint8ClampedArray<ArrayBuffer>>;

/** Where a denoiser runs, and in how much memory. */
export interface DenoiserOptions {
  /**
   * `'auto'` prefers the GPU and falls back to the CPU; `'gpu'` fails if there is none. `'cpu'` uses WebAssembly SIMD and
   * workers, and `'reference'` the plain JavaScript that the others are tested against.
   * @default 'auto'
   */
  backend?: 'auto' | 'gpu' | 'cpu' | 'reference';
  /** A device to borrow. It is never destroyed, and its error handlers are left alone. */
  device?: GPUDevice;
  /** The most working memory to hold, in bytes. Larger jobs are cut into tiles. @default 256 MiB */
  memoryBudget?: number;
  /** The most workers that the CPU may use. With 0 it all runs on the calling thread. @default one for each core, up to 8 */
  workers?: number;
}

/** What to remove in one call, and how to follow or stop it. */
export interface RunOptions extends NoiseOptions, DataOptions {
  /** Stops the call, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Hears the fraction done, which rises to 1. */
  onProgress?: (fraction: number) => void;
}

/** The denoised data, with what was measured and how it was run. */
export interface DenoiseResult<Image = Raster> {
  /** The same shape and element type as the source. */
  image: Image;
  /** The noise that was given or measured, before `strength`. */
  noise: NoiseModel;
  /** The name of the method that ran. */
  method: string;
  /** Present only if the data came back as it was, since there was no noise to remove. It says why, and what to try. */
  unchanged?: string;
  /** What the method found out, for those whose pages list any. */
  details?: Details;
  /** Present only if the method does not suit this data, or reading it lost something. Each says why, and what to do instead. */
  warnings?: string[];
  backend: 'gpu' | 'cpu';
  /** Null on the CPU. */
  adapter: AdapterInfo | null;
  /** Why `backend: 'auto'` used the CPU, and why the CPU went without WebAssembly or workers, if either happened. */
  fallbackReason?: string;
  timings: Timings;
}

/** With neither `sigma` nor `noise`, a filter measures the noise in each frame, on the GPU. */
export interface FilterOptions extends NoiseOptions {
  /** The textures' width in pixels. */
  width: number;
  /** Their height. */
  height: number;
  /** Whether colour under transparent pixels is meaningless, and must not spread. @default true */
  alpha?: boolean;
}

/** Denoising as a pass in someone else's frame. */
export interface Filter {
  /** It may change from frame to frame, with no compiling. Like a uniform, it applies to all that is submitted afterwards. */
  strength: number;
  /**
   * Records the passes. It submits nothing, awaits nothing and creates no buffer or texture.
   * `input` needs TEXTURE_BINDING usage; `output` is another texture, with STORAGE_BINDING or RENDER_ATTACHMENT.
   */
  encode(encoder: GPUCommandEncoder, input: GPUTexture, output: GPUTexture): void;
  /** Frees the filter's memory. */
  destroy(): void;
}

/** An engine that keeps its pipelines and buffers between calls. Calls made together run one after another. */
export interface Denoiser {
  readonly backend: 'gpu' | 'cpu';
  /** The device in use, on which a filter's textures must be made. Null on the CPU. */
  readonly device: GPUDevice | null;
  run<From extends Source>(source: From, options: RunOptions): Promise<DenoiseResult<Denoised<From>>>;
  createFilter(options: FilterOptions): Promise<Filter>;
  /** Stops running calls and frees all memory, filters included. */
  destroy(): void;
}
