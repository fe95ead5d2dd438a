// A video file to a video file. mediabunny reads and writes the container, and drives the browser's codecs.
import {
  BlobSource,
  BufferTarget,
  Conversion,
  Input,
  MATROSKA,
  MkvOutputFormat,
  MovOutputFormat,
  MP4,
  Mp4OutputFormat,
  Output,
  QTFF,
  WEBM,
  WebMOutputFormat,
  type InputFormat,
  type OutputFormat,
} from 'mediabunny';
import { DenoiseError, messageOf } from '../../errors.js';
import { createVideoDenoiser } from '../denoiser.js';
import type { VideoDenoiser, VideoFileOptions, VideoFileResult } from '../types.js';
import { listMatroskaTracks, listMp4Tracks, type ListedTrack } from './list-tracks.js';
import { addPictures, type Pictures } from './pictures.js';

interface Container {
  readonly type: string;
  readonly Format: new () => OutputFormat;
  listTracks(file: Blob): Promise<ListedTrack[]>;
}

const CONTAINERS = new Map<InputFormat, Container>([
  [MP4, { type: 'video/mp4', Format: Mp4OutputFormat, listTracks: listMp4Tracks }],
  [QTFF, { type: 'video/quicktime', Format: MovOutputFormat, listTracks: listMp4Tracks }],
  [WEBM, { type: 'video/webm', Format: WebMOutputFormat, listTracks: listMatroskaTracks }],
  [MATROSKA, { type: 'video/x-matroska', Format: MkvOutputFormat, listTracks: listMatroskaTracks }],
]);

/** A file that ends this many seconds before its header says has been cut short. */
const MISSING_SECONDS = 0.25;

/** Sound is copied packet for packet, unless its container should never have held it. */
async function addSound(input: Input, output: Output): Promise<Conversion> {
  const codecs = await Promise.all((await input.getAudioTracks()).map((track) => track.getCodec()));
  const fits = codecs.every((codec) => !codec || output.format.getSupportedAudioCodecs().includes(codec));
  return Conversion.init({
    input,
    output,
    composable: true,
    showWarnings: false,
    video: { discard: true },
    copy: { mode: fits ? 'forced' : 'preferred' },
    // Otherwise the first packet would be moved to 0.
    trim: { start: 0 },
  });
}

async function shortfall(input: Input, videos: readonly Pictures[]): Promise<string[]> {
  const [stated, found] = [await input.getDurationFromMetadata(), await input.computeDuration()];
  const spans = [
    [Math.max(found, ...videos.map(({ reached }) => reached)), stated ?? 0],
    ...videos.map(({ reached, end }) => [reached, end]),
  ];
  const [reached, end] = spans.find(([reached, end]) => reached < end - MISSING_SECONDS) ?? [];
  return end
    ? [`The file seems to be cut short: only ${reached!.toFixed(1)} of its ${end.toFixed(1)} seconds could be read.`]
    : [];
}

export async function convert(source: Blob, options: VideoFileOptions): Promise<VideoFileResult> {
  const { signal, onProgress, bitrate, ...filterOptions } = options;
  const input = new Input({ source: new BlobSource(source), formats: [...CONTAINERS.keys()] });
  let output: Output<OutputFormat, BufferTarget> | undefined;
  let denoiser: VideoDenoiser | undefined;
  // The caller's own errors are passed on as they are.
  let callersError: unknown;
  const report = (done: number): void => {
    try {
      onProgress?.(done);
    } catch (error) {
      throw (callersError = error);
    }
    signal?.throwIfAborted();
  };
  try {
    if (!(await input.canRead()))
      throw new DenoiseError('unsupported', 'This is not an MP4, MOV, WebM or Matroska file.');
    const { type, Format, listTracks } = CONTAINERS.get(await input.getFormat())!;
    const tracks = await input.getVideoTracks();
    if (tracks.length === 0) throw new DenoiseError('invalid-input', 'The file has no video track, or is damaged.');
    output = new Output({ format: new Format(), target: new BufferTarget() });
    output.setMetadataTags(await input.getMetadataTags());
    const videos: Pictures[] = [];
    for (const track of tracks) videos.push(await addPictures(track, output, bitrate));
    const sound = await addSound(input, output);
    const kept = new Set([...tracks, ...sound.utilizedTracks].map(({ id }) => id));
    const dropped = (await listTracks(source)).filter(({ id }) => !kept.has(id));

    report(0);
    denoiser = await createVideoDenoiser(filterOptions);
    await output.start();
    await sound.execute({ pauseSignal: signal });
    for (const [at, video] of videos.entries()) {
      denoiser.reset();
      // The encoder is still at work after the last frame.
      await video.denoise(denoiser, (done) => report((0.99 * (at + done)) / videos.length));
    }
    await output.finalize();
    const warnings = [
      ...dropped.map(({ id, kind }) => `Track ${id} (${kind}) cannot be copied in a browser, and was left out.`),
      ...videos.flatMap((video) => video.warnings),
      ...(await shortfall(input, videos)),
    ];
    report(1);
    return { file: new Blob([output.target.buffer!], { type }), warnings };
  } catch (cause) {
    if (output?.state === 'started') await output.cancel().catch(() => {});
    signal?.throwIfAborted();
    throw cause === callersError ? cause : asDenoiseError(cause);
  } finally {
    denoiser?.destroy();
    input.dispose();
  }
}

function asDenoiseError(cause: unknown): DenoiseError {
  if (cause instanceof DenoiseError) return cause;
  const [name, problem] = [(cause as Error | undefined)?.name, messageOf(cause).replace(/\.$/, '')];
  if (name === 'NotReadableError' || name === 'NotFoundError')
    return new DenoiseError('io', `Cannot read the video file (${problem}).`, { cause });
  if (/allocation failed|out of memory|exceeded maximum size/i.test(problem))
    return new DenoiseError(
      'out-of-memory',
      `The result does not fit in memory (${problem}). Lower bitrate, or use the command line.`,
      { cause },
    );
  if (name === 'NotSupportedError')
    return new DenoiseError(
      'unsupported',
      `This browser cannot convert the video (${problem}). Use the command line.`,
      { cause },
    );
  return new DenoiseError('invalid-input', `Cannot convert the video (${problem}). The file may be damaged.`, {
    cause,
  });
}
