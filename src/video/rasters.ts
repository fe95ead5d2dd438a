// The temporal filter on frames in host memory, for the command line and the benchmarks.
import { DenoiseError } from '../errors.js';
import { BUFFER, MAP, TEXTURE } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { submit } from '../gpu/submit.js';
import { bandsOf, copySamples, integerRange, type Raster } from '../raster/raster.js';
import { TemporalFilter } from './denoiser.js';
import type { StreamSettings } from './program.js';

interface Frame {
  readonly input: GPUTexture;
  readonly output: GPUTexture;
  readonly staging: GPUBuffer;
  /** Four floats to a pixel, in rows that are padded as a copy needs them. */
  readonly texels: Float32Array<ArrayBuffer>;
  readonly pitch: number;
}

export class RasterSequence {
  private filter?: TemporalFilter;
  private bands = 0;
  private frame?: Frame;

  constructor(
    private readonly gpu: Gpu,
    private readonly settings: StreamSettings,
  ) {}

  /** Denoises the next frame. It comes back in its own shape and type. */
  async next<Image extends Raster>(raster: Image): Promise<Image> {
    const { data, width, height, channels } = raster;
    const bands = bandsOf(raster);
    if ((bands !== 1 && bands !== 3) || (raster.depth ?? 1) > 1)
      throw new DenoiseError('unsupported', 'The temporal filter takes grey and three-channel images.');
    const filter = await this.filterFor(bands);
    const { input, output, staging, texels, pitch } = await this.gpu.guard(() => this.frameFor(width, height));
    const forEachSample = (visit: (at: number, texel: number) => void): void => {
      for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++)
          for (let band = 0; band < bands; band++) visit((y * width + x) * channels + band, y * pitch + 4 * x + band);
      }
    };

    texels.fill(0);
    forEachSample((at, texel) => (texels[texel] = data[at]));
    const layout = { bytesPerRow: 4 * pitch };
    await submit(this.gpu, (encoder) => {
      this.gpu.device.queue.writeTexture({ texture: input }, texels, layout, [width, height]);
      filter.encode(encoder, input, output);
      encoder.copyTextureToBuffer({ texture: output }, { buffer: staging, ...layout }, [width, height]);
    });
    await this.gpu.wait(staging.mapAsync(MAP.read));
    const mapped = new Float32Array(staging.getMappedRange());
    const [result, range] = [copySamples(data), integerRange(data)];
    forEachSample((at, texel) => {
      result[at] = range ? Math.min(Math.max(Math.round(mapped[texel]), range[0]), range[1]) : mapped[texel];
    });
    staging.unmap();
    return { ...raster, data: result };
  }

  /** The noise in the last frame's luma. */
  async sigma(): Promise<number> {
    return (await this.filter?.readNoise())?.luma ?? 0;
  }

  reset(): void {
    this.filter?.reset();
  }

  destroy(): void {
    this.filter?.destroy();
    this.releaseFrame();
  }

  private async filterFor(bands: number): Promise<TemporalFilter> {
    if (this.filter && bands === this.bands) return this.filter;
    this.filter?.destroy();
    this.bands = bands;
    // Grey is luma with no chroma.
    const settings = bands === 1 ? { ...this.settings, chromaArea: 1 } : this.settings;
    return (this.filter = await new TemporalFilter(this.gpu, settings, false).compile());
  }

  private frameFor(width: number, height: number): Frame {
    if (this.frame?.input.width === width && this.frame.input.height === height) return this.frame;
    this.releaseFrame();
    const { device } = this.gpu;
    if (Math.max(width, height) > device.limits.maxTextureDimension2D)
      throw new DenoiseError(
        'unsupported',
        `The temporal filter takes frames up to ${device.limits.maxTextureDimension2D} pixels a side.`,
      );
    const texture = (usage: number): GPUTexture =>
      device.createTexture({ size: [width, height], format: 'rgba32float', usage });
    const pitch = 64 * Math.ceil(width / 16);
    return (this.frame = {
      input: texture(TEXTURE.sampled | TEXTURE.copyTarget),
      output: texture(TEXTURE.storage | TEXTURE.copySource),
      staging: device.createBuffer({ size: 4 * pitch * height, usage: BUFFER.mapRead | BUFFER.copyTarget }),
      texels: new Float32Array(pitch * height),
      pitch,
    });
  }

  private releaseFrame(): void {
    for (const each of [this.frame?.input, this.frame?.output, this.frame?.staging]) each?.destroy();
    this.frame = undefined;
  }
}
