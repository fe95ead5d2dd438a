import { DENOISER_RULES } from '../engine/engine.js';
import { TexturePasses } from '../engine/texture-passes.js';
import { checkFrame } from '../engine/textures.js';
import { DenoiseError, messageOf } from '../errors.js';
import { requestDevice } from '../gpu/device.js';
import { Gpu } from '../gpu/gpu.js';
import { checkOptions, nonNegative, type Rules } from '../options.js';
import { Faults } from './faults.js';
import { InFlight } from './in-flight.js';
import type { StreamSettings } from './settings.js';
import { compileStream, Stream } from './stream.js';
import { isOpaque, Surfaces } from './surfaces.js';
import type { VideoDenoiser, VideoOptions, VideoSource, VideoTarget } from './types.js';

/** @internal */
export const VIDEO_RULES: Rules<VideoOptions> = {
  device: DENOISER_RULES.device,
  memoryBudget: DENOISER_RULES.memoryBudget,
  sigma: nonNegative,
  strength: nonNegative,
};

/** @internal */
export class TemporalFilter implements VideoDenoiser {
  private readonly passes: TexturePasses;
  private readonly surfaces: Surfaces;
  private readonly faults: Faults;
  private readonly inFlight = new InFlight();
  private stream?: Stream;
  private canvas?: OffscreenCanvas;
  private restarting = false;
  private destroyed = false;

  constructor(
    readonly gpu: Gpu,
    private settings: StreamSettings,
    private readonly ownsDevice: boolean,
  ) {
    this.passes = new TexturePasses(gpu, false, [true, true, true]);
    this.surfaces = new Surfaces(gpu);
    // The memory may be what failed, so the next frame allocates it again.
    this.faults = new Faults(gpu, () => this.release());
  }

  /** No kernel depends on the size of a frame, so all can be compiled before the first arrives. */
  async compile(): Promise<this> {
    const { load } = this.passes.kernels('rgba8unorm', 'rgba8unorm');
    try {
      await compileStream(this.gpu, this.settings, [load]);
    } catch (error) {
      this.destroy();
      throw error;
    }
    return this;
  }

  get device(): GPUDevice {
    return this.gpu.device;
  }

  get busy(): boolean {
    return this.inFlight.full;
  }

  get strength(): number {
    return this.settings.strength;
  }

  set strength(strength: number) {
    this.settings = {
      ...this.settings,
      ...checkOptions('video', { strength }, { strength: nonNegative }, ['strength']),
    };
    this.stream?.change(this.settings);
  }

  encode(encoder: GPUCommandEncoder, input: GPUTexture, output: GPUTexture): void {
    this.checkAlive();
    checkFrame('video', encoder, input, output, input?.width, input?.height);
    if (this.stream?.width !== input.width || this.stream.height !== input.height) {
      const old = this.stream;
      this.stream = this.faults.watch(() => new Stream(this.gpu, input.width, input.height, this.settings));
      // The caller may have yet to submit a frame of the old size.
      if (old) queueMicrotask(() => old.destroy());
    }
    if (this.restarting) encoder.clearBuffer(this.stream.state);
    this.restarting = false;
    this.passes.encode(encoder, [this.stream.tile], input, output);
  }

  draw(source: VideoSource, target: VideoTarget): void {
    this.checkAlive();
    this.faults.watch(() => {
      const encoder = this.device.createCommandEncoder();
      const input = this.surfaces.input(encoder, source);
      const output = this.surfaces.output(target, input);
      this.encode(encoder, input, output);
      if (output !== target && !isOpaque(source)) this.surfaces.premultiply(encoder, output);
      this.device.queue.submit([encoder.finish()]);
    });
    this.inFlight.add(this.gpu.idle());
  }

  toFrame(source: VideoSource): VideoFrame {
    if (typeof VideoFrame === 'undefined')
      throw new DenoiseError('unsupported', 'This platform has no VideoFrame. Draw to a canvas or a texture instead.');
    this.draw(source, (this.canvas ??= new OffscreenCanvas(1, 1)));
    const { timestamp, duration, currentTime = 0 } = source as Partial<VideoFrame & HTMLVideoElement>;
    try {
      return new VideoFrame(this.canvas, {
        timestamp: timestamp ?? 1e6 * currentTime,
        duration: duration && timestamp !== undefined ? duration : undefined,
        alpha: isOpaque(source) ? 'discard' : 'keep',
      });
    } catch (cause) {
      throw new DenoiseError('gpu-error', `Cannot make a VideoFrame of the result: ${messageOf(cause)}`, { cause });
    }
  }

  reset(): void {
    this.restarting = true;
  }

  async idle(): Promise<void> {
    // Destroying a device of our own loses it, which is not a failure of the GPU.
    await Promise.all([this.gpu.idle(), this.faults.settled()]).catch((error: unknown) => {
      if (this.destroyed) this.checkAlive();
      throw error;
    });
    this.faults.report();
  }

  async readNoise(): Promise<{ luma: number; chroma: number }> {
    this.checkAlive();
    return this.stream?.readNoise() ?? { luma: 0, chroma: 0 };
  }

  destroy(): void {
    this.destroyed = true;
    this.release();
    if (this.ownsDevice) this.device.destroy();
  }

  private release(): void {
    this.stream?.destroy();
    this.stream = undefined;
    this.surfaces.destroy();
  }

  private checkAlive(): void {
    if (this.destroyed)
      throw new DenoiseError(
        'destroyed',
        'This video denoiser was destroyed. Make another with createVideoDenoiser().',
      );
    if (this.gpu.lost) throw new DenoiseError('device-lost', 'The GPU device was lost. Make another video denoiser.');
    this.faults.report();
  }
}

/**
 * Makes a temporal filter for one stream. It follows motion, notices cuts, and measures the noise as it goes.
 * It needs a GPU. Call `destroy()` when done with it.
 *
 * @example
 * const denoiser = await createVideoDenoiser();
 * denoiser.draw(video, canvas);
 */
export async function createVideoDenoiser(options: VideoOptions = {}): Promise<VideoDenoiser> {
  const { device, ...given } = checkOptions('createVideoDenoiser', options, VIDEO_RULES);
  return new TemporalFilter(new Gpu(device ?? (await requestDevice())), { strength: 1, ...given }, !device).compile();
}
