import { recordTexelParams, type LinkedTile } from '../engine/texture-passes.js';
import { DenoiseError } from '../errors.js';
import type { Gpu } from '../gpu/gpu.js';
import { link, tableSpec, writeTables } from '../gpu/link.js';
import { bufferOf, Pool } from '../gpu/pool.js';
import type { Table } from '../gpu/program.js';
import type { Tile } from '../raster/raster.js';
import { recordFrame, type FrameProgram, type StreamSettings } from './program.js';

/** The memory and bindings for frames of one size. */
export class Stream {
  readonly tile: LinkedTile;
  readonly state: GPUBuffer;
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
        `A frame of ${width}×${height} is beyond this device's limits, and video is not tiled. Scale it down, or pass a device with a larger maxStorageBufferBindingSize.`,
      );
    }
    const { bytes, usage } = tableSpec(program);
    this.pool = new Pool(device, Infinity);
    this.tables = device.createBuffer({ label: 'webgpu-denoise tables', size: bytes, usage });
    const { steps, lease, binding } = link(gpu, program, this.pool, this.tables);
    this.state = bufferOf(lease, state);
    this.tile = {
      ...tile,
      steps,
      params: binding(params),
      before: binding(planes.buffer),
      after: binding(planes.buffer),
    };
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
