// A video file to a video file. One ffmpeg decodes, and another encodes and copies the other tracks from the source.
// Between them the frames are raw, in a container that keeps their timestamps.
import { constants, access } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { DenoiseError } from '../../errors.js';
import { checkLimits, unsupported } from '../../formats/limits.js';
import { readNut } from '../../formats/nut.js';
import { fillWhole, ioError, withScratchFolder } from '../../node/disk.js';
import type { Outcome } from '../filters.js';
import { statOf } from '../inputs.js';
import type { Request } from '../request.js';
import { colourOptions } from './colour.js';
import type { Container } from './containers.js';
import { chooseEncoding } from './encoders.js';
import { fileUrl, inputFile, start, type Running } from './ffmpeg.js';
import { FrameFilter } from './frames.js';
import { describeLosses } from './losses.js';
import { changePlanes, rawFormat, type PixelFormat } from './pixels.js';
import { probe, type Movie } from './probe.js';
import { displayMatrix, writeDisplayMatrix } from './rotation.js';
import { carryTracks } from './tracks.js';

/** Every frame keeps its own time, in the source's units. */
const timingOptions = ({ syncOption, video }: Movie): string[] => [
  ...['-copyts', syncOption, 'passthrough'],
  ...['-enc_time_base:0', video.time_base],
];

/** NUT has no negative times, so they are this many seconds late on the way. */
const delayOf = ({ video }: Movie): number => Math.max(Math.ceil(-Number(video.start_time ?? 0)), 0);

function startDecoder(movie: Movie, pixels: PixelFormat, turns: boolean, hear: (line: string) => void): Running {
  const args = [
    ...(turns ? [] : ['-noautorotate']),
    ...[...movie.decoder, ...inputFile(movie.path), '-map', `0:${movie.video.index}`, ...timingOptions(movie)],
    ...['-vf', 'showinfo=checksum=0', '-c', 'rawvideo', '-pix_fmt', pixels.name],
    ...['-map_metadata', '-1', '-map_chapters', '-1', '-output_ts_offset', `${delayOf(movie)}`],
    ...['-f', 'nut', '-write_index', '0', 'pipe:1'],
  ];
  return start('ffmpeg', args, 'decode it', hear);
}

function startEncoder(movie: Movie, options: readonly string[], { muxer }: Container, path: string): Running {
  const args = [
    ...['-itsoffset', `${-delayOf(movie)}`, '-f', 'nut', '-i', 'pipe:0', ...inputFile(movie.path)],
    ...['-map', '0:0', ...timingOptions(movie), ...options],
    // The other tracks are read far faster than frames arrive.
    ...['-max_muxing_queue_size', '100000', '-f', muxer, '-y', fileUrl(path)],
  ];
  return start('ffmpeg', args, 'write the output');
}

/** Returns the errors in the source that ffmpeg went on after. */
async function transcode(
  decoder: Running,
  filter: FrameFilter,
  pixels: PixelFormat,
  encoder: Running,
): Promise<string[]> {
  async function* decoded(): AsyncGenerator<Uint8Array> {
    yield* decoder.stdout;
    await decoder.ended;
  }
  async function* denoised(): AsyncGenerator<Uint8Array> {
    for await (const frame of readNut(decoded())) {
      await changePlanes(frame, pixels, (planes) => filter.next(planes));
      yield* [...frame.before, frame.samples.subarray(frame.elided)];
    }
    if (!filter.outcome()) throw new DenoiseError('invalid-input', 'The video has no frames that can be decoded.');
  }
  try {
    await pipeline(denoised, encoder.stdin).catch(async (error: NodeJS.ErrnoException) => {
      // A broken pipe only says that the encoder has failed.
      if (/^(EPIPE|EOF|ECONNRESET|ERR_STREAM_)/.test(error.code ?? '')) await encoder.ended;
      throw error;
    });
    return [...new Set((await Promise.all([decoder.ended, encoder.ended])).flat())];
  } finally {
    for (const each of [decoder, encoder]) each.stop();
    await Promise.allSettled([decoder.ended, encoder.ended]);
  }
}

export async function denoiseVideoFile(
  input: string,
  output: string,
  container: Container,
  request: Request,
  onProgress: (done: number) => void,
): Promise<Outcome> {
  await access(input, constants.R_OK).catch((cause: unknown) => Promise.reject(ioError('read', input, cause)));
  if (!statOf(input)?.isFile()) unsupported('A video is read more than once, so it must be a file and not a pipe.');
  const source = await probe(input);
  checkLimits(source.video.width * source.video.height, 1, 1);
  const matrix = displayMatrix(source);
  const turns = Boolean(matrix) && !container.isQuickTime;
  // Turned pixels no longer have their fields in alternate rows.
  const movie = turns ? { ...source, fields: undefined } : source;
  const pixels = rawFormat(movie.pixels, movie.formats);
  const encoding = await chooseEncoding(movie, pixels, container, request.write.quality);
  const filter = new FrameFilter(request, {
    ...pixels,
    isRgb: pixels.model === 'rgb',
    isInterlaced: Boolean(movie.fields),
  });
  const sizes = new Set<string>();
  let firstTime: number | undefined;
  const hear = (line: string): void => {
    const [, time, size] = /^\[Parsed_showinfo.* pts_time:(\S+) .* s:(\d+x\d+) /.exec(line) ?? [];
    if (!size) return;
    sizes.add(size);
    onProgress(Math.min((Number(time) - (firstTime ??= Number(time))) / movie.duration, 1) || 0);
  };
  const warnings = await withScratchFolder(async (scratch) => {
    const carried = await carryTracks(movie, container, scratch);
    const options = [...encoding.options, ...colourOptions(movie, pixels, encoding.pixels), ...carried.options];
    return fillWhole(output, async (path) => {
      const decoder = startDecoder(movie, pixels, turns, hear);
      const errors = await transcode(decoder, filter, pixels, startEncoder(movie, options, container, path));
      if (matrix && !turns) await writeDisplayMatrix(path, matrix);
      return [
        errors.length > 0 && `The video is damaged, so frames may be missing or spoilt: ${errors.join('; ')}.`,
        sizes.size > 1 && `Its frames change size, and were all scaled to the first's, ${[...sizes][0]}.`,
        turns && `The pixels were turned upright, since players ignore rotation in ${container.name}.`,
        ...carried.warnings,
        ...describeLosses(source, await probe(path), carried.tracks, turns),
      ];
    });
  }).finally(() => filter.destroy());
  const outcome = filter.outcome()!;
  return { ...outcome, warnings: [...outcome.warnings!, ...warnings.filter((each) => each !== false)] };
}
