import { DenoiseError } from '../errors.js';
import { boolean, checkOptions } from '../options.js';
import type { VideoDenoiser } from './types.js';

/** @internal */
export function checkDenoiser(owner: string, denoiser: VideoDenoiser): void {
  if (typeof denoiser?.toFrame !== 'function')
    throw new DenoiseError('invalid-input', `${owner}: the first argument must come from createVideoDenoiser().`);
}

/** Options for `denoiseFrames`. */
export interface FramesOptions {
  /** Drops frames while the GPU is behind, as a camera needs. Otherwise it holds the source back, and loses none. @default false */
  live?: boolean;
}

/**
 * A stream that denoises VideoFrames. It closes each frame that goes in, and the reader must close each that comes out.
 *
 * @example
 * await decoded.pipeThrough(denoiseFrames(denoiser)).pipeTo(encoder);
 */
export function denoiseFrames(
  denoiser: VideoDenoiser,
  options: FramesOptions = {},
): TransformStream<VideoFrame, VideoFrame> {
  checkDenoiser('denoiseFrames', denoiser);
  const { live = false } = checkOptions('denoiseFrames', options, { live: boolean });
  return new TransformStream({
    async transform(frame, controller) {
      let result: VideoFrame | undefined;
      try {
        if (denoiser.busy && live) return;
        if (denoiser.busy) await denoiser.idle();
        controller.enqueue((result = denoiser.toFrame(frame)));
      } catch (error) {
        // The reader has gone, and so will never close it.
        result?.close();
        throw error;
      } finally {
        frame?.close?.();
      }
    },
  });
}
