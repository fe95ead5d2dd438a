// For a filter that was given no noise: passes that measure it in each frame, and set the working unit to match.
import followShader from '../../shaders/noise/set-unit.wgsl';
import sampleShader from '../../shaders/noise/sample-texture.wgsl';
import type { Gpu } from '../gpu/gpu.js';
import { bindByName, encodeSteps, link, tableSpec, writeTables, type Linked } from '../gpu/link.js';
import type { Kernel } from '../gpu/pipelines.js';
import { bufferOf, Pool } from '../gpu/pool.js';
import { Program, type BufferSpec, type Table } from '../gpu/program.js';
import { packParams } from '../gpu/shader.js';
import { recordMeasurement, samplesFor } from '../noise/live/gpu.js';
import { loadEstimator, samplingGrid } from '../noise/live/state.js';
import { LIVE_NOISE_BYTES } from '../noise/model.js';
import { NO_DATA, WORKING_LIMIT } from '../raster/planes.js';
import { encodingOf } from './textures.js';

/** Where a tile wants the results: its table of texel parameters, and its own copy of the noise if it has one. */
export interface Listener {
  readonly params: GPUBufferBinding;
  readonly live?: GPUBufferBinding;
}

interface Recording extends Record<'samples' | 'live' | 'units', BufferSpec> {
  readonly program: Program;
  readonly params: Table;
}

export class Follower {
  private readonly pool: Pool;
  private readonly grid: [number, number];
  private tables?: GPUBuffer;
  private linked?: Linked & Recording;

  constructor(
    private readonly gpu: Gpu,
    width: number,
    height: number,
    private readonly alpha: boolean,
  ) {
    this.pool = new Pool(gpu.device, Infinity);
    this.grid = samplingGrid(width, height);
  }

  async start(strength: number): Promise<void> {
    const { gpu } = this;
    await loadEstimator();
    const recording = this.record(strength);
    await gpu.compile([this.sampler('rgba8unorm'), ...recording.program.dispatches]);
    await gpu.guard(() => {
      const { bytes, usage } = tableSpec(recording.program);
      this.tables = gpu.device.createBuffer({ label: 'webgpu-denoise tables', size: bytes, usage });
      this.linked = { ...recording, ...link(gpu, recording.program, this.pool, this.tables) };
    });
  }

  change(strength: number): void {
    writeTables(this.gpu.device, this.record(strength).program, this.tables!);
  }

  encode(encoder: GPUCommandEncoder, input: GPUTexture, listeners: readonly Listener[]): void {
    const { steps, lease, binding, params, samples, live, units } = this.linked!;
    const pipeline = this.gpu.pipelines.get(this.sampler(input.format));
    const resources = {
      params: binding(params),
      source: input.createView({ mipLevelCount: 1 }),
      samples: binding(samples),
    };
    const bindGroup = bindByName(this.gpu.device, pipeline, sampleShader, resources);
    encodeSteps(encoder, [{ pipeline, bindGroup, groups: [1, 2, this.grid[0] * this.grid[1]], cost: 0 }, ...steps]);
    const copy = (from: BufferSpec, { buffer, offset = 0 }: GPUBufferBinding, skipped = 0): void =>
      encoder.copyBufferToBuffer(bufferOf(lease, from), 0, buffer, offset + skipped, from.bytes);
    for (const each of listeners) {
      copy(units, each.params, sampleShader.params.unit[0]);
      if (each.live) copy(live, each.live);
    }
  }

  destroy(): void {
    this.pool.clear();
    this.tables?.destroy();
  }

  private sampler(format: GPUTextureFormat): Kernel {
    return { shader: sampleShader, constants: { ...encodingOf(format), ALPHA: this.alpha } };
  }

  private record(strength: number): Recording {
    const program = new Program(this.gpu.target);
    const count = this.grid[0] * this.grid[1];
    const samples = samplesFor(program, count);
    const measured = recordMeasurement(program, samples, count);
    const [followed, live, units] = [LIVE_NOISE_BYTES, LIVE_NOISE_BYTES, 8].map((bytes) => program.buffer(bytes));
    program.dispatch(followShader, {
      params: { strength, limit: WORKING_LIMIT },
      bind: { measured, followed, live, units },
      groups: [1],
      cost: 0,
    });
    const params = program.table(
      packParams(sampleShader, { window: [0, 0, ...this.grid], core: [0], unit: 1, limit: Math.sqrt(NO_DATA) }),
    );
    return { program, params, samples, live, units };
  }
}
