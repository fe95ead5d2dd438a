import { recordTexelParams, type LinkedTile } from '../engine/texture-passes.js';
import { DenoiseError } from '../errors.js';
import { BUFFER } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { link, tableSpec, writeTables } from '../gpu/link.js';
import type { Kernel } from '../gpu/pipelines.js';
import { bufferOf, Pool } from '../gpu/pool.js';
import type { Table } from '../gpu/program.js';
import { Submits } from '../gpu/submit.js';
import { OCTAVES, totalSigma } from '../noise/model.js';
import type { Tile } from '../raster/raster.js';
import { recordFrame, type FrameProgram } from './program.js';
import { loadTemporal, type StreamSettings } from './settings.js';

/** Fetches the weights, and compiles with `others`. No kernel depends on the size of a frame, so none has to have come. */
export async function compileStream(gpu: Gpu, settings: StreamSettings, others: Kernel[] = []): Promise<void> {
  await loadTemporal();
  await gpu.compile([...others, ...recordFrame(gpu.target, 1, 1, settings).program.dispatches]);
}

/** The memory and bindings for frames of one size. */
export class Stream {
  readonly tile: LinkedTile;
  readonly state: GPUBuffer;
  /** The frame's three bands, and afterwards the result's. */
  readonly planes: GPUBuffer;
  private readonly pool: Pool;
  private readonly tables: GPUBuffer;

  constructor(
    private readonly gpu: Gpu,
    readonly width: number,
    readonly height: number,
    settings: StreamSettings,
  ) {
    const { device } = gpu;
    const { program, planes, state, tile, params } = this.record(settings);
    if (!program.fits(device.limits, Infinity)) {
      throw new DenoiseError(
        'out-of-memory',
        `A frame of ${width}×${height} is beyond this device's limits, and its history must fit whole. Scale it down, or pass a device with a larger maxStorageBufferBindingSize.`,
      );
    }
    if (program.bytes > (settings.memoryBudget ?? Infinity)) {
      throw new DenoiseError(
        'out-of-memory',
        `Frames of ${width}×${height} need ${Math.ceil(program.bytes / 2 ** 20)} MiB. Raise memoryBudget, or scale them down.`,
      );
    }
    const { bytes, usage } = tableSpec(program);
    this.pool = new Pool(device, Infinity);
    this.tables = device.createBuffer({ label: 'webgpu-denoise tables', size: bytes, usage });
    const { steps, lease, binding } = link(gpu, program, this.pool, this.tables);
    this.state = bufferOf(lease, state);
    this.planes = bufferOf(lease, planes.buffer);
    this.tile = {
      ...tile,
      steps,
      params: binding(params),
      before: binding(planes.buffer),
      after: binding(planes.buffer),
    };
  }

  /** The noise in luma and in chroma at the last frame submitted. */
  async readNoise(): Promise<{ luma: number; chroma: number }> {
    const bytes = 4 * 2 * OCTAVES;
    const staging = this.gpu.device.createBuffer({ size: bytes, usage: BUFFER.mapRead | BUFFER.copyTarget });
    let levels: number[] = [];
    try {
      const submits = new Submits(this.gpu);
      submits.read(staging, [[this.state, bytes]], (memory) => (levels = [...new Float32Array(memory)]));
      await submits.retire();
    } finally {
      staging.destroy();
    }
    return { luma: totalSigma(levels.slice(0, OCTAVES)), chroma: totalSigma(levels.slice(OCTAVES)) };
  }

  change(settings: StreamSettings): void {
    writeTables(this.gpu.device, this.record(settings).program, this.tables);
  }

  destroy(): void {
    this.pool.clear();
    this.tables.destroy();
  }

  private record(settings: StreamSettings): FrameProgram & { tile: Tile; params: Table } {
    const frame = recordFrame(this.gpu.target, this.width, this.height, settings);
    const box = { corner: [0, 0, 0], size: frame.planes.size } as const;
    const tile = { window: box, core: box };
    const idle = settings.strength === 0 || settings.sigma === 0;
    return { ...frame, tile, params: recordTexelParams(frame.program, tile, idle ? 0 : 1) };
  }
}
