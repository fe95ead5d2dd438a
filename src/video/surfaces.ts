// Between the browser's video sources and canvases, and textures.
import coverShader from '../../shaders/video/cover.wgsl';
import importShader from '../../shaders/video/import.wgsl';
import { DenoiseError, describe, messageOf, typeName } from '../errors.js';
import { TEXTURE } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { bindByName, encodeSteps } from '../gpu/link.js';
import { gridGroups } from '../gpu/program.js';
import { specialise } from '../gpu/shader.js';
import { isObject } from '../options.js';
import type { VideoSource, VideoTarget } from './types.js';

type Picture = Exclude<VideoSource, GPUTexture>;

const isTexture = (value: unknown): value is GPUTexture => isObject(value) && typeof value.createView === 'function';

function refuse(problem: string, cause?: unknown): never {
  throw new DenoiseError('invalid-input', problem, { cause });
}

function displaySize(source: VideoSource): [number, number] {
  if (typeName(source) === 'VideoFrame')
    return [(source as VideoFrame).displayWidth, (source as VideoFrame).displayHeight];
  if (typeName(source) !== 'HTMLVideoElement')
    refuse(`The source must be a video element, a VideoFrame or a GPUTexture, not ${describe(source)}.`);
  return [(source as HTMLVideoElement).videoWidth, (source as HTMLVideoElement).videoHeight];
}

/** Whether a source is known to have no alpha. Only a VideoFrame says, and not always. */
export const isOpaque = (source: VideoSource): boolean =>
  typeName(source) === 'VideoFrame' && (source as VideoFrame).format?.includes('A') === false;

/**
 * Whether importing a source gives the colours that it has on screen. Chromium's import darkens what is transparent,
 * washes out HDR, and blends a decoder's padding into the last row and column.
 */
function isPlain(source: Picture): boolean {
  if (typeof VideoFrame === 'undefined') return true;
  const frame = typeName(source) === 'VideoFrame' ? (source as VideoFrame) : new VideoFrame(source, { timestamp: 0 });
  const { colorSpace, codedWidth, codedHeight, visibleRect } = frame;
  const isSdr = (colorSpace.primaries ?? 'bt709') === 'bt709' && !/pq|hlg/.test(`${colorSpace.transfer}`);
  const plain = isSdr && isOpaque(frame) && visibleRect?.width === codedWidth && visibleRect.height === codedHeight;
  if (frame !== source) frame.close();
  return plain;
}

/** Multiplies the colour in a target by the alpha beside it, whatever is drawn. */
const PREMULTIPLY: GPUBlendState = {
  color: { srcFactor: 'zero', dstFactor: 'dst-alpha' },
  alpha: { srcFactor: 'zero', dstFactor: 'one' },
};

export class Surfaces {
  private copy?: GPUTexture;
  private sampler?: GPUSampler;
  private relay?: OffscreenCanvasRenderingContext2D;
  private premultiplier?: GPURenderPipeline;
  private readonly contexts = new WeakMap<object, GPUCanvasContext>();

  constructor(private readonly gpu: Gpu) {}

  /** An imported frame expires with the current task, so `encoder` must be submitted before any await. */
  input(encoder: GPUCommandEncoder, source: VideoSource): GPUTexture {
    if (isTexture(source)) return source;
    const { device } = this.gpu;
    const [width, height] = displaySize(source);
    if (!width) refuse('The source has no picture: a video must have loaded a frame, and a VideoFrame must be open.');
    if (this.copy?.width !== width || this.copy.height !== height) {
      this.destroy();
      const usage = TEXTURE.sampled | TEXTURE.storage | TEXTURE.copyTarget | TEXTURE.attachment;
      this.copy = device.createTexture({
        label: 'webgpu-denoise frame',
        size: [width, height],
        format: 'rgba8unorm',
        usage,
      });
    }
    try {
      if (typeof device.importExternalTexture === 'function' && isPlain(source))
        this.importFrame(encoder, source, this.copy);
      else this.relayFrame(source, this.copy);
    } catch (cause) {
      const remedy =
        (cause as Error).name === 'SecurityError' ? ' It must be from this origin, or served with CORS.' : '';
      refuse(`Cannot read the video (${messageOf(cause)}).${remedy}`, cause);
    }
    return this.copy;
  }

  output(target: VideoTarget, { width, height }: GPUTexture): GPUTexture {
    if (isTexture(target)) return target;
    let context = this.contexts.get(target);
    if (!context) {
      if (!/Canvas/.test(typeName(target)))
        refuse(`The target must be a canvas or a GPUTexture, not ${describe(target)}.`);
      context =
        (target as OffscreenCanvas).getContext('webgpu') ??
        refuse('The canvas already has a context other than WebGPU.');
      context.configure({
        device: this.gpu.device,
        format: navigator.gpu.getPreferredCanvasFormat(),
        alphaMode: 'premultiplied',
      });
      this.contexts.set(target, context);
    }
    // Setting a canvas's size clears it, even to the size that it has.
    if (target.width !== width || target.height !== height) Object.assign(target, { width, height });
    return context.getCurrentTexture();
  }

  /** The filter writes straight alpha, and a canvas holds premultiplied. Blending converts it in place. */
  premultiply(encoder: GPUCommandEncoder, canvas: GPUTexture): void {
    if (!this.premultiplier) {
      const label = 'webgpu-denoise premultiply';
      const module = this.gpu.device.createShaderModule({ label, code: specialise(coverShader, {}) });
      const fragment = { module, targets: [{ format: canvas.format, blend: PREMULTIPLY }] };
      this.premultiplier = this.gpu.device.createRenderPipeline({
        label,
        layout: 'auto',
        vertex: { module },
        fragment,
      });
    }
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: canvas.createView(), loadOp: 'load', storeOp: 'store' }],
    });
    pass.setPipeline(this.premultiplier);
    pass.draw(3);
    pass.end();
  }

  destroy(): void {
    this.copy?.destroy();
    this.copy = this.relay = undefined;
  }

  private importFrame(encoder: GPUCommandEncoder, source: Picture, copy: GPUTexture): void {
    const { device, pipelines } = this.gpu;
    const frame = device.importExternalTexture({ source });
    this.sampler ??= device.createSampler({ magFilter: 'linear', minFilter: 'linear' });
    const pipeline = pipelines.get({ shader: importShader, constants: {} });
    const bindGroup = bindByName(device, pipeline, importShader, {
      frame,
      smoothly: this.sampler,
      copy: copy.createView(),
    });
    encodeSteps(encoder, [{ pipeline, bindGroup, groups: gridGroups(copy.width, copy.height), cost: 0 }]);
  }

  /** Through a 2-D canvas, which shows a frame as a video element does. Firefox on Linux has no other way. */
  private relayFrame(source: Picture, texture: GPUTexture): void {
    const { width, height } = texture;
    // Drawing a video that has no frame does nothing, and would repeat the last one.
    if ((source as HTMLVideoElement).readyState < 2) throw new Error('it has not loaded a frame');
    // A canvas that a foreign video has tainted stays so, and is therefore kept only once the copy has worked.
    const relay = this.relay ?? new OffscreenCanvas(width, height).getContext('2d')!;
    this.relay = undefined;
    relay.globalCompositeOperation = 'copy';
    relay.drawImage(source, 0, 0, width, height);
    this.gpu.device.queue.copyExternalImageToTexture({ source: relay.canvas }, { texture }, [width, height]);
    this.relay = relay;
  }
}
