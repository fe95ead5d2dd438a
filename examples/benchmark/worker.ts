// Runs the whole benchmark off the main thread, and reports a row at a time.
import { addNoise, createDenoiser, psnr, type Denoiser, type DenoiseResult, type Raster } from 'webgpu-denoise';
import { counted } from '../../bench/support/counts.js';
import { timeRounds } from '../../bench/support/rounds.js';
import { METHODS, PHOTON_METHODS } from '../shared/methods.js';
import { loadSample } from '../shared/sample.js';
import { kernelMilliseconds } from './timestamps.js';

export interface Row {
  method: string;
  psnr: number;
  /** Milliseconds, or null where there is no GPU or no timestamp. */
  gpu: number | null;
  kernels: number | null;
  compile: number | null;
  simd: number;
  reference: number;
  /** Of the GPU's result from the reference's, on a scale of 0 to 255. */
  largestDifference: number | null;
  /** Whether the GPU's result, and the SIMD one, agree with the reference's. */
  passed: boolean;
  /** What the GPU refused, if anything. */
  error?: string;
}

/** What a bug report needs to know of the GPU. */
export interface Platform {
  adapter: DenoiseResult['adapter'];
  features: string[];
  timestamps: boolean;
}

export type Report = { running: string } | { row: Row; platform: Platform } | { done: true } | { error: string };

const SIGMA = 25;
/** In dB. Rounding and flipped ties stay far above this, and a wrong kernel far below. */
const AGREEMENT = 45;
const report = (message: Report): void => postMessage(message);

async function openGpu(): Promise<Denoiser | undefined> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return undefined;
  const requiredFeatures = (['timestamp-query', 'subgroups'] as const).filter((name) => adapter.features.has(name));
  return createDenoiser({ device: await adapter.requestDevice({ requiredFeatures }) });
}

interface Order {
  side: number;
  names: string[];
}

async function benchmark({ side, names }: Order): Promise<void> {
  const gpu = await openGpu();
  const [simd, reference] = await Promise.all(
    (['cpu', 'reference'] as const).map((backend) => createDenoiser({ backend })),
  );
  const features = [...(gpu?.device?.features ?? [])];
  const platform: Platform = { adapter: null, features, timestamps: features.includes('timestamp-query') };
  const clean = { data: (await loadSample(side)).data, width: side, height: side, channels: 4, alpha: true };
  const even = addNoise(clean, { sigma: SIGMA });
  const counts = {
    ...clean,
    data: Uint8ClampedArray.from(counted(clean).data, (count, at) => (at % 4 < 3 ? count : 255)),
  };
  for (const name of names) {
    const method = METHODS[name];
    report({ running: name });
    const noisy = name in PHOTON_METHODS ? counts : even;
    const results = new Map<Denoiser, DenoiseResult<Raster>>();
    const call = async (denoiser: Denoiser): Promise<DenoiseResult<Raster>> =>
      results.set(denoiser, await denoiser.run(noisy, { method, sigma: SIGMA })).get(denoiser)!;
    // A call of seconds needs no warming up.
    const timeOn = async (denoiser: Denoiser): Promise<number> => {
      const { total } = (await call(denoiser)).timings;
      return total > 1000 ? total : (await timeRounds(1, () => call(denoiser))).warm('total');
    };
    let error: string | undefined;
    const refused = (reason: Error): undefined => void (error = reason.message);
    const onGpu = gpu && (await timeRounds(3, () => call(gpu)).catch(refused));
    const times = { simd: await timeOn(simd), reference: await timeOn(reference) };
    const truth = results.get(reference)!.image;
    const shown = results.get(gpu && onGpu ? gpu : simd)!;
    platform.adapter ??= shown.adapter;
    let largest = 0;
    truth.data.forEach((value, at) => (largest = Math.max(largest, Math.abs(value - shown.image.data[at]))));
    const row = {
      method: name,
      psnr: psnr(clean, shown.image),
      gpu: onGpu?.warm('total') ?? null,
      kernels: (onGpu && (await kernelMilliseconds(gpu, method, noisy, SIGMA).catch(refused))) ?? null,
      compile: onGpu?.compile ?? null,
      ...times,
      largestDifference: onGpu ? largest : null,
      passed: !error && [...results.values()].every(({ image }) => psnr(truth, image) > AGREEMENT),
      error,
    };
    report({ row, platform });
  }
}

self.onmessage = ({ data }: MessageEvent<Order>): Promise<void> =>
  benchmark(data).then(
    () => report({ done: true }),
    (error: Error) => report({ error: error.message }),
  );
