// What a filter needs to know about the caller's textures.
import { DenoiseError, describe } from '../errors.js';
import { TEXTURE } from '../gpu/flags.js';
import { isObject } from '../options.js';

const STORAGE_FORMATS = ['rgba8unorm', 'rgba16float', 'rgba32float'];
const FORMATS = [...STORAGE_FORMATS, 'rgba8unorm-srgb', 'bgra8unorm', 'bgra8unorm-srgb'];

export function isStorage({ format, usage }: GPUTexture): boolean {
  return STORAGE_FORMATS.includes(format) && (usage & TEXTURE.storage) !== 0;
}

/** The constants of shaders/engine/texel.wgsl that depend on the input's format. */
export function encodingOf(format: GPUTextureFormat): { SRGB: boolean; FULL_SCALE: string } {
  return { SRGB: format.endsWith('-srgb'), FULL_SCALE: format.endsWith('float') ? '1.0' : '255.0' };
}

export function checkFrame(
  owner: string,
  encoder: GPUCommandEncoder,
  input: GPUTexture,
  output: GPUTexture,
  width: number,
  height: number,
): void {
  const refuse = (problem: string): never => {
    throw new DenoiseError('invalid-input', `${owner}: ${problem}.`);
  };
  if (typeof encoder?.beginComputePass !== 'function') refuse('the first argument must be a GPUCommandEncoder');
  for (const [name, texture] of Object.entries({ input, output })) {
    if (!isObject(texture) || typeof texture.createView !== 'function')
      refuse(`${name} must be a GPUTexture, not ${describe(texture)}`);
    if (texture.width !== width || texture.height !== height) {
      refuse(`${name} is ${texture.width}×${texture.height} but must be ${width}×${height}`);
    }
    if (texture.dimension !== '2d' || texture.depthOrArrayLayers > 1 || texture.sampleCount > 1) {
      refuse(`${name} must be a 2-D texture with one layer and no multisampling`);
    }
    if (!FORMATS.includes(texture.format))
      refuse(`${name} is ${texture.format}; the formats are ${FORMATS.join(', ')}`);
  }
  if (input === output) refuse('input and output must be different textures');
  if (!(input.usage & TEXTURE.sampled)) refuse('input needs TEXTURE_BINDING usage');
  if (!isStorage(output) && !(output.usage & TEXTURE.attachment)) {
    refuse(`output needs RENDER_ATTACHMENT usage, or STORAGE_BINDING with ${STORAGE_FORMATS.join(', ')}`);
  }
}
