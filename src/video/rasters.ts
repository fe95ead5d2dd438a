// The temporal filter on frames in host memory, for the command line and the benchmarks.
import { Cpu } from '../engine/cpu.js';
import { DenoiseError } from '../errors.js';
import { BUFFER } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { Submits } from '../gpu/submit.js';
import { fillHoles } from '../raster/holes.js';
import { createPlanes, readPlanes, writePlanes, type Planes } from '../raster/planes.js';
import { bandsOf, copySamples, sizeOf, volumeOf, type Raster, type Size } from '../raster/raster.js';
import { finish } from '../work.js';
import { CpuStream } from './cpu/stream.js';
import { loadTemporal, type StreamSettings } from './settings.js';
import { compileStream, Stream } from './stream.js';

/** Filters frames of one size and three bands, in place. */
interface Backend {
  filter(planes: Planes): Promise<void>;
  sigma(): Promise<number>;
  destroy(): void;
}

async function onGpu(gpu: Gpu, size: Size, settings: StreamSettings): Promise<Backend> {
  await compileStream(gpu, settings);
  const area = volumeOf(size);
  const stream = await gpu.guard(() => new Stream(gpu, size[0], size[1], settings));
  const staging = gpu.device.createBuffer({ size: 12 * area, usage: BUFFER.mapRead | BUFFER.copyTarget });
  return {
    async filter({ bands }) {
      const submits = new Submits(gpu);
      submits.enqueue(() =>
        bands.forEach((band, at) =>
          gpu.device.queue.writeBuffer(stream.planes, 4 * area * at, band as Float32Array<ArrayBuffer>),
        ),
      );
      await submits.run(stream.tile.steps, () => {});
      submits.read(staging, [[stream.planes, 12 * area]], (memory) =>
        bands.forEach((band, at) => band.set(new Float32Array(memory, 4 * area * at, area))),
      );
      while (await submits.retire());
    },
    sigma: async () => (await stream.readNoise()).luma,
    destroy() {
      stream.destroy();
      staging.destroy();
    },
  };
}

async function onCpu([width, height]: Size, settings: StreamSettings): Promise<Backend> {
  await loadTemporal();
  const [cpu, stream] = [new Cpu({}, false), new CpuStream(width, height, settings)];
  return {
    filter: ({ bands }) => cpu.drive(stream.filter(bands), () => {}),
    sigma: async () => stream.sigma,
    destroy: () => cpu.stop(),
  };
}

export class RasterSequence {
  private backend?: Backend;
  private shape = '';

  /** With no GPU it runs on the CPU. */
  constructor(
    private readonly gpu: Gpu | undefined,
    private readonly settings: StreamSettings,
  ) {}

  /** Denoises the next frame. It comes back in its own shape and type. */
  async next<Image extends Raster>(raster: Image): Promise<Image> {
    const [size, bands] = [sizeOf(raster), bandsOf(raster)];
    if ((bands !== 1 && bands !== 3) || size[2] > 1)
      throw new DenoiseError('unsupported', 'The temporal filter takes grey and three-channel images.');
    if (this.shape !== `${[size, bands]}`) this.reset();
    this.shape = `${[size, bands]}`;
    // Grey is luma with no chroma.
    const settings = bands === 1 ? { ...this.settings, chromaArea: 1 } : this.settings;
    this.backend ??= await (this.gpu ? onGpu(this.gpu, size, settings) : onCpu(size, settings));

    const [box, units] = [{ corner: [0, 0, 0], size } as const, { origin: Array<number>(bands).fill(0), unit: 1 }];
    const holes = finish(fillHoles(raster, units));
    const planes = readPlanes(holes?.filled ?? raster, box, units);
    await this.backend.filter({ size, bands: [...planes.bands, ...createPlanes(size, 3 - bands).bands] });
    const result = { ...raster, data: copySamples(raster.data) };
    if (settings.sigma !== 0 && settings.strength > 0) writePlanes(result, planes, box, box, units);
    holes?.restore(result);
    return result;
  }

  /** The noise in the last frame's luma. */
  async sigma(): Promise<number> {
    return (await this.backend?.sigma()) ?? 0;
  }

  reset(): void {
    this.backend?.destroy();
    this.backend = undefined;
  }

  destroy(): void {
    this.reset();
  }
}
