// Denoises samples of one size into YUV. Given RGB, Firefox's encoders use one matrix and name another, and darken alpha.
import { VideoSample } from 'mediabunny';
import yuvShader from '../../../shaders/video/to-yuv.wgsl';
import { BUFFER, TEXTURE } from '../../gpu/flags.js';
import { Gpu } from '../../gpu/gpu.js';
import { bindByName, encodeSteps } from '../../gpu/link.js';
import { gridGroups } from '../../gpu/program.js';
import { Submits } from '../../gpu/submit.js';
import type { VideoDenoiser } from '../types.js';
import { BT709 } from './colour.js';

/** Firefox answers every 100 ms, so many frames are read back at once, as far as this much memory goes. */
const [MOST_FRAMES, STAGING_BYTES] = [16, 64 * 2 ** 20];

export class YuvFrames {
  private readonly gpu: Gpu;
  private readonly submits: Submits;
  private readonly width: number;
  private readonly height: number;
  private readonly shown: { displayWidth: number; displayHeight: number };
  private readonly layout: PlaneLayout[];
  private readonly bytes: number;
  private readonly owned = new Map<string, GPUBuffer | GPUTexture>();
  private readonly finished: VideoSample[] = [];
  private sent = 0;
  private pending = 0;

  /** `take` receives each result in order, which is closed afterwards. */
  constructor(
    private readonly denoiser: VideoDenoiser,
    first: VideoSample,
    private readonly alpha: boolean,
    private readonly take: (sample: VideoSample) => Promise<void>,
  ) {
    this.gpu = new Gpu(denoiser.device);
    this.submits = new Submits(this.gpu);
    ({ width: this.width, height: this.height } = first.visibleRect);
    this.shown = { displayWidth: first.squarePixelWidth, displayHeight: first.squarePixelHeight };
    const stride = 4 * Math.ceil(this.width / 8);
    const chroma = stride * Math.ceil(this.height / 2);
    this.layout = [
      { offset: 0, stride: 2 * stride },
      { offset: 4 * chroma, stride },
      { offset: 5 * chroma, stride },
      { offset: 6 * chroma, stride: 2 * stride },
    ];
    this.bytes = (alpha ? 10 : 6) * chroma;
  }

  fits({ visibleRect }: VideoSample): boolean {
    return visibleRect.width === this.width && visibleRect.height === this.height;
  }

  async add(sample: VideoSample): Promise<void> {
    const { gpu, bytes } = this;
    const slots = Math.max(2, Math.min(Math.floor(STAGING_BYTES / bytes), MOST_FRAMES));
    if (this.pending === slots) await this.retire();
    // What lies before 0 is there to be decoded, and not to be shown.
    const timestamp = Math.max(sample.timestamp, 0);
    const duration = Math.max(sample.duration + Math.min(sample.timestamp, 0), 0);
    const staging = await this.buffer(`staging ${this.sent++ % slots}`, bytes, BUFFER.mapRead | BUFFER.copyTarget);
    const planes = await this.buffer('planes', 10 * (this.layout[3].offset / 6), BUFFER.storage | BUFFER.copySource);
    const result = await this.texture('rgba8unorm', TEXTURE.sampled | TEXTURE.storage);
    const source = await this.sourceOf(sample);
    try {
      this.denoiser.draw(source, result);
    } finally {
      if ('close' in source) source.close();
    }
    this.submits.enqueue(() => {
      const pipeline = gpu.pipelines.get({ shader: yuvShader, constants: {} });
      const bindGroup = bindByName(gpu.device, pipeline, yuvShader, {
        source: result.createView(),
        planes: { buffer: planes },
      });
      const encoder = gpu.device.createCommandEncoder();
      encodeSteps(encoder, [{ pipeline, bindGroup, groups: gridGroups(this.width / 8, this.height / 2), cost: 0 }]);
      gpu.device.queue.submit([encoder.finish()]);
    });
    this.submits.read(staging, [[planes, bytes]], (memory) => {
      const frame = new VideoFrame(this.packed(new Uint8Array(memory)), {
        ...this.shown,
        format: this.alpha ? 'I420A' : 'I420',
        // Firefox takes only even sizes, and the planes are padded.
        codedWidth: this.width + (this.width % 2),
        codedHeight: this.height + (this.height % 2),
        visibleRect: { x: 0, y: 0, width: this.width, height: this.height },
        colorSpace: BT709,
        timestamp: 0,
      });
      this.finished.push(new VideoSample(frame, { timestamp, duration }));
    });
    this.pending++;
  }

  /** Delivers what is pending, and rejects if the filter failed on any frame. */
  async flush(): Promise<void> {
    while (this.pending > 0) await this.retire();
    await this.denoiser.idle();
  }

  destroy(): void {
    for (const each of this.owned.values()) each.destroy();
  }

  private async retire(): Promise<void> {
    while (this.finished.length === 0) await this.submits.retire();
    const sample = this.finished.shift()!;
    this.pending--;
    await this.take(sample).finally(() => sample.close());
  }

  /** Removes the padding of rows, since Firefox ignores a frame's strides. */
  private packed(padded: Uint8Array): Uint8Array {
    const [columns, rows] = [Math.ceil(this.width / 2), Math.ceil(this.height / 2)];
    if (columns === this.layout[1].stride) return padded;
    const tight = new Uint8Array((this.alpha ? 10 : 6) * columns * rows);
    let at = 0;
    for (const [plane, { offset, stride }] of this.layout.slice(0, this.alpha ? 4 : 3).entries()) {
      const scale = plane === 1 || plane === 2 ? 1 : 2;
      for (let row = 0, from = offset; row < scale * rows; row++, from += stride, at += scale * columns)
        tight.set(padded.subarray(from, from + scale * columns), at);
    }
    return tight;
  }

  private async sourceOf(sample: VideoSample): Promise<VideoFrame | GPUTexture> {
    const { width, height } = this;
    if (!this.fits(sample)) {
      const canvas = new OffscreenCanvas(this.shown.displayWidth, this.shown.displayHeight);
      sample.drawWithFit(canvas.getContext('2d')!, { fit: 'contain', rotation: 0, flip: false });
      return new VideoFrame(canvas, { timestamp: 0, displayWidth: width, displayHeight: height });
    }
    if (sample.format === 'RGBA' || sample.format === 'BGRA') {
      // Their alpha is straight, and Firefox would draw it as premultiplied.
      const format = sample.format === 'RGBA' ? 'rgba8unorm' : 'bgra8unorm';
      const texture = await this.texture(format, TEXTURE.sampled | TEXTURE.copyTarget);
      const pixels = new Uint8Array(sample.allocationSize());
      const [{ offset, stride }] = await sample.copyTo(pixels);
      this.gpu.device.queue.writeTexture({ texture }, pixels, { offset, bytesPerRow: stride }, [width, height]);
      return texture;
    }
    const frame = sample.toVideoFrame();
    try {
      // Pixels that are not square are denoised as they are stored, since stretching would smear their noise.
      return new VideoFrame(frame, { displayWidth: width, displayHeight: height });
    } finally {
      frame.close();
    }
  }

  private buffer(name: string, size: number, usage: number): Promise<GPUBuffer> {
    return this.own(name, () => this.gpu.device.createBuffer({ size, usage }));
  }

  private texture(format: GPUTextureFormat, usage: number): Promise<GPUTexture> {
    return this.own(`${format} ${usage}`, () =>
      this.gpu.device.createTexture({ size: [this.width, this.height], format, usage }),
    );
  }

  private async own<Resource extends GPUBuffer | GPUTexture>(name: string, create: () => Resource): Promise<Resource> {
    if (!this.owned.has(name)) await this.gpu.guard(() => void this.owned.set(name, create()));
    return this.owned.get(name) as Resource;
  }
}
