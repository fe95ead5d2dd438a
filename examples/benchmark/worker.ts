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
  cpu: number;
  largestDifference: number | null;
}

export type Report =
  { running: string } | { row: Row; adapter: DenoiseResult['adapter'] } | { done: true } | { error: string };

const SIGMA = 25;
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
  const [gpu, cpu] = [await openGpu(), await createDenoiser({ backend: 'cpu' })];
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
    const onGpu = gpu && (await timeRounds(3, () => call(gpu)));
    // A call of seconds needs no warming up.
    const { image, timings } = await call(cpu);
    const onCpu = timings.total > 1000 ? timings.total : (await timeRounds(2, () => call(cpu))).warm('total');
    const shown = results.get(gpu ?? cpu)!;
    let largest = 0;
    image.data.forEach((value, at) => (largest = Math.max(largest, Math.abs(value - shown.image.data[at]))));
    const row = {
      method: name,
      psnr: psnr(clean, shown.image),
      gpu: onGpu?.warm('total') ?? null,
      kernels: gpu ? await kernelMilliseconds(gpu, method, noisy, SIGMA) : null,
      compile: onGpu?.compile ?? null,
      cpu: onCpu,
      largestDifference: gpu ? largest : null,
    };
    report({ row, adapter: shown.adapter });
  }
}

self.onmessage = ({ data }: MessageEvent<Order>): Promise<void> =>
  benchmark(data).then(
    () => report({ done: true }),
    (error: Error) => report({ error: error.message }),
  );
