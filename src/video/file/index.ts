import { RUN_RULES } from '../../engine/engine.js';
import { DenoiseError, describe, loadFailure, typeName } from '../../errors.js';
import { checkOptions, integer } from '../../options.js';
import { VIDEO_RULES } from '../denoiser.js';
import type { VideoFileOptions, VideoFileResult } from '../types.js';

/**
 * Denoises an MP4, MOV, WebM or Matroska file in a browser, and gives a file of the same type. Sound is copied, and
 * timestamps, rotation and transparency are kept. `warnings` names whatever is not, such as subtitles or HDR.
 * It needs WebGPU and WebCodecs, and builds the result in memory.
 *
 * @example
 * const { file, warnings } = await denoiseVideoFile(input.files[0], { signal, onProgress });
 * link.href = URL.createObjectURL(file);
 */
export async function denoiseVideoFile(source: Blob, options: VideoFileOptions = {}): Promise<VideoFileResult> {
  const { signal, onProgress } = RUN_RULES;
  const rules = { ...VIDEO_RULES, signal, onProgress, bitrate: integer(1000, 1e9) };
  const settings = checkOptions('denoiseVideoFile', options, rules);
  if (!/^(Blob|File)$/.test(typeName(source)))
    throw new DenoiseError('invalid-input', `denoiseVideoFile: expected a File or a Blob, not ${describe(source)}.`);
  settings.signal?.throwIfAborted();
  if (typeof VideoDecoder === 'undefined' || typeof VideoEncoder === 'undefined')
    throw new DenoiseError(
      'unsupported',
      'denoiseVideoFile needs WebCodecs, which browsers offer over HTTPS or on localhost. In Node, use the command line.',
    );
  const { convert } = await import('./convert.js').catch(loadFailure('the video formats'));
  return convert(source, settings);
}
