// What goes with the video: the other tracks, the chapters and the tags. A track is copied if the container takes it,
// or else converted, or else named in a warning. Which of those holds is found by trying.
import { join } from 'node:path';
import type { Container } from './containers.js';
import { ask, fileUrl, inputFile, succeeds } from './ffmpeg.js';
import { isCover, tagOf, type Movie, type Track } from './probe.js';

export interface Carried {
  /** For an output whose first track is the denoised video, and whose second input is the source. */
  readonly options: readonly string[];
  /** The source's tracks, in the output's order. */
  readonly tracks: readonly Track[];
  readonly warnings: readonly string[];
}

/** Tags that describe the old file's bytes, and not its contents. */
export const STALE_TAG =
  /^(encoder|major_brand|minor_version|compatible_brands|vendor_id|alpha_mode|rotate|(duration|bps|number_of_(frames|bytes)|_statistics_\w+)(-\w+)?)$/i;
/** What MP4 and MOV have places of their own for. */
const QUICKTIME_TAG =
  /^(title|artist|album|album_artist|composer|date|comment|genre|copyright|description|synopsis|creation_time|timecode|location(-\w+)?|make|model|keywords|show|network|episode_id|track|disc|grouping|lyrics)$/i;
/** ffmpeg can put these in MP4 or MOV, where players do not expect them. */
const UNPLAYABLE = /^(vorbis|mp2|truehd)$/;

export function nameOf(track: Track): string {
  const kind = isCover(track) ? 'cover picture' : (track.codec_type ?? 'data');
  const about = [track.codec_name ?? track.codec_tag_string, tagOf(track.tags, 'filename')].filter(Boolean);
  return `track ${track.index} (${kind}: ${about.filter((each) => !each!.startsWith('[')).join(', ')})`;
}

/** QuickTime keeps a timecode and chapters as tracks, which ffmpeg makes anew from the tag and the list. */
export const isRemade = ({ codec_type, codec_tag_string: tag }: Track, { chapters }: Movie): boolean =>
  codec_type === 'data' && (tag === 'tmcd' || (tag === 'text' && chapters > 0));

/** The options that carry a track as the output's number `at`, best first. */
function waysToCarry(track: Track, container: Container): { codec: string; options(at: number): string[] }[] {
  const { codec_type: kind, codec_name: name, channels = 0 } = track;
  const isPlain = kind === 'audio' || kind === 'subtitle';
  const isCopied =
    container.muxer === 'webm'
      ? isPlain
      : container.isQuickTime
        ? name && kind !== 'attachment' && !UNPLAYABLE.test(name) && !(isCover(track) && container.muxer === 'mov')
        : true;
  return [...(isCopied ? ['copy'] : []), ...(isPlain ? container[kind] : [])].map((codec) => ({
    codec,
    options: (at) => [
      ...['-map', `1:${track.index}`, `-c:${at}`, codec],
      ...(kind === 'audio' && !['copy', 'flac'].includes(codec) ? [`-b:${at}`, `${96 * Math.min(channels, 6)}k`] : []),
    ],
  }));
}

/** To Matroska a cover is an attached file. Copied as a track, it would become a video of one frame. */
async function attachCover({ path }: Movie, track: Track, at: number, scratch: string): Promise<string[]> {
  const [file, isPng] = [fileUrl(join(scratch, `cover-${at}`)), track.codec_name === 'png'];
  await ask(
    'ffmpeg',
    [...inputFile(path), '-map', `0:${track.index}`, '-c', 'copy', '-f', 'rawvideo', file],
    'read its cover',
  );
  const tags = {
    filename: tagOf(track.tags, 'filename') ?? `cover.${isPng ? 'png' : 'jpg'}`,
    mimetype: tagOf(track.tags, 'mimetype') ?? `image/${isPng ? 'png' : 'jpeg'}`,
  };
  return ['-attach', file, ...Object.entries(tags).flatMap((pair) => [`-metadata:s:${at}`, pair.join('=')])];
}

function labelOptions(track: Track, at: number, { isQuickTime }: Container): string[] {
  const flags = Object.keys(track.disposition).filter((name) => track.disposition[name]);
  const title = tagOf(track.tags, 'title');
  return [
    ...[`-map_metadata:s:${at}`, `1:s:${track.index}`, `-disposition:${at}`, flags.join('+') || '0'],
    ...Object.keys(track.tags ?? {}).flatMap((name) =>
      at === 0 && STALE_TAG.test(name) ? ['-metadata:s:0', `${name}=`] : [],
    ),
    // Players show this as the track's name.
    ...(isQuickTime && title ? [`-metadata:s:${at}`, `handler_name=${title}`] : []),
  ];
}

function fileOptions({ tags }: Movie, { isQuickTime }: Container): string[] {
  const names = Object.keys(tags);
  const hasOwnTags = names.some((name) => !STALE_TAG.test(name) && !QUICKTIME_TAG.test(name));
  return [
    ...['-map_metadata:g', '1:g', '-map_chapters', '1'],
    ...names.flatMap((name) => (STALE_TAG.test(name) ? ['-metadata', `${name}=`] : [])),
    ...(isQuickTime ? ['-movflags', `+faststart${hasOwnTags ? '+use_metadata_tags' : ''}`] : []),
  ];
}

/** `scratch` is a folder that lasts until the output is written. */
export async function carryTracks(movie: Movie, container: Container, scratch: string): Promise<Carried> {
  const [options, tracks, warnings] = [[] as string[], [movie.video] as Track[], [] as string[]];
  const isAttached = (track: Track): boolean => container.muxer === 'matroska' && isCover(track);
  const others = movie.others.filter((track) => !isRemade(track, movie));
  const works = (trial: string[]): Promise<boolean> => {
    const output = ['-t', '0.1', '-f', container.muxer, '-y', fileUrl(join(scratch, 'trial'))];
    // A blank frame stands in for the video, since a file of attachments alone is refused.
    const blank = ['-f', 'lavfi', '-i', 'color=size=16x16:duration=0.04'];
    const video = container.muxer === 'webm' ? [] : ['-map', '0', '-c:0', 'mpeg4'];
    return succeeds(ask('ffmpeg', [...blank, ...inputFile(movie.path), ...video, ...trial, ...output], 'try a track'));
  };
  const trialAt = container.muxer === 'webm' ? 0 : 1;
  for (const track of others.filter((each) => !isAttached(each))) {
    let way;
    for (const each of waysToCarry(track, container)) if (!way && (await works(each.options(trialAt)))) way = each;
    if (!way) {
      warnings.push(`Its ${nameOf(track)} cannot be written to ${container.name}, and was left out.`);
      continue;
    }
    if (way.codec !== 'copy')
      warnings.push(`Its ${nameOf(track)} cannot be copied to ${container.name}, and was converted with ${way.codec}.`);
    if (track.codec_type === 'video' && !isCover(track))
      warnings.push(`Only the first video track is denoised. Its ${nameOf(track)} was copied as it is.`);
    options.push(...way.options(tracks.push(track) - 1));
  }
  options.push(...tracks.flatMap((track, at) => labelOptions(track, at, container)), ...fileOptions(movie, container));
  for (const track of others.filter(isAttached))
    options.push(...(await attachCover(movie, track, tracks.push(track) - 1, scratch)));
  return { options, tracks, warnings };
}
