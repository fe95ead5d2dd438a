import { DenoiseError } from '../errors.js';
import { boolean, checkOptions } from '../options.js';
import type { VideoDenoiser } from './types.js';

/** @internal */
export function checkDenoiser(owner: string, denoiser: VideoDenoiser): void {
  if (typeof denoiser?.toFrame !== 'function')
    throw new DenoiseError('invalid-input', `${owner}: the first argument must come from createVideoDenoiser().`);
}

/**
 * Whether the filter failed. Destroying the denoiser, or stopping a track, is an ordinary way to end a stream.
 * @internal
 */
export const isFailure = (error: unknown): error is DenoiseError =>
  error instanceof DenoiseError && error.code !== 'destroyed';

/** Options for `denoiseFrames`. */
export interface FramesOptions {
  /** Drops frames while the GPU is behind, as a camera needs. Otherwise it holds the source back, and loses none. @default false */
  live?: boolean;
}

/**
 * A stream that denoises VideoFrames. It closes each frame that goes in, and the reader must close each that comes out.
 * If the filter fails, the stream errors with a `DenoiseError`.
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
  let size = '';
  return new TransformStream({
    async transform(frame, controller) {
      let result: VideoFrame | undefined;
      try {
        if (denoiser.busy && live) return;
        if (denoiser.busy) await denoiser.idle();
        result = denoiser.toFrame(frame);
        // A new size needs new memory. If the GPU has none, the result is blank and must not be passed on.
        const before = size;
        size = `${result.displayWidth}×${result.displayHeight}`;
        if (size !== before) await denoiser.idle();
        controller.enqueue(result);
      } catch (error) {
        // No reader will get it.
        result?.close();
        throw error;
      } finally {
        frame?.close?.();
      }
    },
    // No later frame will report a failure of the last ones.
    flush: () =>
      denoiser.idle().catch((error: unknown) => {
        if (isFailure(error)) throw error;
      }),
  });
}
