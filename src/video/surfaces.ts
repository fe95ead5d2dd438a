// Between the browser's video sources and canvases, and textures.
import importShader from '../../shaders/video/import.wgsl';
import { DenoiseError, describe, messageOf, typeName } from '../errors.js';
import { TEXTURE } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { bindByName, encodeSteps } from '../gpu/link.js';
import { gridGroups } from '../gpu/program.js';
import { isObject } from '../options.js';
import type { VideoSource, VideoTarget } from './types.js';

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

export class Surfaces {
  private copy?: GPUTexture;
  private sampler?: GPUSampler;
  private readonly contexts = new WeakMap<object, GPUCanvasContext>();

  constructor(private readonly gpu: Gpu) {}

  /** An imported frame expires with the current task, so `encoder` must be submitted before any await. */
  input(encoder: GPUCommandEncoder, source: VideoSource): GPUTexture {
    if (isTexture(source)) return source;
    const { device, pipelines } = this.gpu;
    const [width, height] = displaySize(source);
    if (!width) refuse('The source has no picture: a video must have loaded a frame, and a VideoFrame must be open.');
    let frame: GPUExternalTexture;
    try {
      frame = device.importExternalTexture({ source });
    } catch (cause) {
      refuse(`Cannot read the video (${messageOf(cause)}). It must be from this origin, or served with CORS.`, cause);
    }
    if (this.copy?.width !== width || this.copy.height !== height) {
      this.destroy();
      const usage = TEXTURE.sampled | TEXTURE.storage;
      this.copy = device.createTexture({
        label: 'webgpu-denoise frame',
        size: [width, height],
        format: 'rgba8unorm',
        usage,
      });
    }
    this.sampler ??= device.createSampler({ magFilter: 'linear', minFilter: 'linear' });
    const pipeline = pipelines.get({ shader: importShader, constants: {} });
    const bindGroup = bindByName(device, pipeline, importShader, {
      frame,
      smoothly: this.sampler,
      copy: this.copy.createView(),
    });
    encodeSteps(encoder, [{ pipeline, bindGroup, groups: gridGroups(width, height), cost: 0 }]);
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
      context.configure({ device: this.gpu.device, format: navigator.gpu.getPreferredCanvasFormat() });
      this.contexts.set(target, context);
    }
    // Setting a canvas's size clears it, even to the size that it has.
    if (target.width !== width || target.height !== height) Object.assign(target, { width, height });
    return context.getCurrentTexture();
  }

  destroy(): void {
    this.copy?.destroy();
    this.copy = undefined;
  }
}
