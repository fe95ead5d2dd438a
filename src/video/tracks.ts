import { DenoiseError, describe, messageOf, typeName } from '../errors.js';
import { checkOptions, rule } from '../options.js';
import { checkDenoiser, denoiseFrames, isFailure } from './frames.js';
import type { VideoDenoiser } from './types.js';

/** Options for `denoiseStream`. */
export interface StreamOptions {
  /** Receives the error if the filter fails, which also ends the new track. @default reports it as an uncaught error */
  onError?: (error: DenoiseError) => void;
}

type OnEnd = (reason: unknown) => void;
type FrameSink = { writable: WritableStream<VideoFrame> };

/** The ways between tracks and streams of frames. Browsers offer some in windows, some in workers, and some not at all. */
interface Breakout {
  MediaStreamTrackProcessor?: new (init: { track: MediaStreamTrack }) => { readable: ReadableStream<VideoFrame> };
  MediaStreamTrackGenerator?: new (init: { kind: 'video' }) => MediaStreamTrack & FrameSink;
  VideoTrackGenerator?: new () => FrameSink & { track: MediaStreamTrack };
}

function throughStreams(denoiser: VideoDenoiser, track: MediaStreamTrack, onEnd: OnEnd): MediaStreamTrack | undefined {
  const { MediaStreamTrackProcessor, MediaStreamTrackGenerator, VideoTrackGenerator } = globalThis as Breakout;
  if (!MediaStreamTrackProcessor) return undefined;
  const sink = VideoTrackGenerator
    ? new VideoTrackGenerator()
    : MediaStreamTrackGenerator && new MediaStreamTrackGenerator({ kind: 'video' });
  if (!sink) return undefined;
  const { readable } = new MediaStreamTrackProcessor({ track });
  // The pipe breaks when either track stops or the filter fails, and the result then ends.
  readable
    .pipeThrough(denoiseFrames(denoiser, { live: true }))
    .pipeTo(sink.writable)
    .catch(onEnd);
  return 'track' in sink ? sink.track : sink;
}

/** A page in the background gets no frame callbacks, so this way pauses there. */
function throughCanvas(denoiser: VideoDenoiser, track: MediaStreamTrack, onEnd: OnEnd): MediaStreamTrack {
  if (typeof document === 'undefined')
    throw new DenoiseError(
      'unsupported',
      'This worker cannot make tracks. Transfer streams of frames to it, and use denoiseFrames().',
    );
  const video: HTMLVideoElement = Object.assign(document.createElement('video'), {
    muted: true,
    playsInline: true,
    srcObject: new MediaStream([track]),
  });
  const canvas = document.createElement('canvas');
  // Firefox will not capture a canvas that has no context yet.
  canvas.getContext('webgpu');
  const [result] = canvas.captureStream().getVideoTracks();
  const finish = (reason?: unknown): void => {
    clearInterval(watch);
    video.srcObject = null;
    if (result.readyState === 'ended') return;
    result.stop();
    result.dispatchEvent(new Event('ended'));
    onEnd(reason);
  };
  const onFrame = (): void => {
    // On a busy machine, Chromium can announce the first frame before the element lets it be read.
    if (video.readyState < video.HAVE_CURRENT_DATA) return video.addEventListener('canplay', onFrame, { once: true });
    try {
      if (!denoiser.busy) denoiser.draw(video, canvas);
      video.requestVideoFrameCallback(onFrame);
    } catch (error) {
      finish(error);
    }
  };
  // A track's stop() fires no event.
  const watch = setInterval(() => [track, result].some(({ readyState }) => readyState === 'ended') && finish(), 200);
  video.requestVideoFrameCallback(onFrame);
  video
    .play()
    .catch((cause: unknown) =>
      finish(new DenoiseError('unsupported', `Cannot play the track: ${messageOf(cause)}`, { cause })),
    );
  return result;
}

/**
 * Denoises a camera for a call. A MediaStream comes back with its first video track denoised and its audio as it was; a
 * track, which is all that a worker can hold, comes back as a track. Frames are dropped if the GPU falls behind. The new
 * track ends when the source does, the filter fails or the denoiser is destroyed. Stopping it leaves the source running.
 *
 * @example
 * const stream = denoiseStream(await createVideoDenoiser(), await navigator.mediaDevices.getUserMedia({ video: true }));
 */
export function denoiseStream(denoiser: VideoDenoiser, source: MediaStream): MediaStream;
export function denoiseStream(denoiser: VideoDenoiser, source: MediaStreamTrack): MediaStreamTrack;
export function denoiseStream(denoiser: VideoDenoiser, source: MediaStream, options?: StreamOptions): MediaStream;
export function denoiseStream(
  denoiser: VideoDenoiser,
  source: MediaStreamTrack,
  options?: StreamOptions,
): MediaStreamTrack;
export function denoiseStream(
  denoiser: VideoDenoiser,
  source: MediaStream | MediaStreamTrack,
  options: StreamOptions = {},
): MediaStream | MediaStreamTrack {
  checkDenoiser('denoiseStream', denoiser);
  const rules = { onError: rule('a function', (value) => typeof value === 'function') };
  const { onError } = checkOptions('denoiseStream', options, rules);
  const onEnd: OnEnd = (reason) => isFailure(reason) && (onError ?? reportError)(reason);
  const stream = typeName(source) === 'MediaStream' ? (source as MediaStream) : undefined;
  const track = stream ? stream.getVideoTracks()[0] : (source as MediaStreamTrack);
  if (track?.kind !== 'video' || track.readyState !== 'live')
    throw new DenoiseError(
      'invalid-input',
      `denoiseStream needs a live video track, and ${describe(source)} has none.`,
    );
  const result = throughStreams(denoiser, track, onEnd) ?? throughCanvas(denoiser, track, onEnd);
  return stream ? new MediaStream([result, ...stream.getAudioTracks()]) : result;
}
