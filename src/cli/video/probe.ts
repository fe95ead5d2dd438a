// What ffprobe says of a file. The fields have its names.
import { unsupported } from '../../formats/limits.js';
import { ask, inputFile } from './ffmpeg.js';
import { describeFormats, type PixelFormat, type ProbedFormat } from './pixels.js';

export type Tags = Readonly<Record<string, string>>;

export interface SideData {
  readonly side_data_type: string;
  readonly [field: string]: string | number | undefined;
}

export interface Track {
  readonly index: number;
  readonly codec_type?: string;
  readonly codec_name?: string;
  readonly codec_tag_string: string;
  readonly time_base: string;
  readonly start_time?: string;
  readonly channels?: number;
  readonly disposition: Readonly<Record<string, number>>;
  readonly tags?: Tags;
  readonly side_data_list?: readonly SideData[];
}

export interface VideoTrack extends Track {
  readonly width: number;
  readonly height: number;
  readonly pix_fmt?: string;
  readonly profile?: string;
  readonly sample_aspect_ratio?: string;
  readonly field_order?: string;
  readonly color_range?: string;
  readonly color_space?: string;
  readonly color_transfer?: string;
  readonly color_primaries?: string;
  readonly chroma_location?: string;
}

interface Frame {
  readonly interlaced_frame: number;
  readonly top_field_first: number;
  readonly side_data_list?: readonly SideData[];
}

export interface Movie {
  readonly path: string;
  readonly video: VideoTrack;
  readonly others: readonly Track[];
  readonly pixels: PixelFormat;
  /** All that this ffmpeg knows, by name. */
  readonly formats: ReadonlyMap<string, PixelFormat>;
  /** Which field is first, if it is interlaced. */
  readonly fields?: 'tff' | 'bff';
  /** That of the track and of its first frames. */
  readonly sideData: readonly SideData[];
  /** The options that decode all of the video. */
  readonly decoder: readonly string[];
  readonly tags: Tags;
  readonly chapters: number;
  /** In seconds. */
  readonly duration: number;
  /** The option that ffmpeg has had since 5.1, or the one that it replaced. */
  readonly syncOption: string;
}

interface Probed {
  readonly streams: readonly Track[];
  readonly chapters: readonly unknown[];
  readonly format: { readonly duration?: string; readonly tags?: Tags };
  readonly pixel_formats: readonly ProbedFormat[];
  readonly library_versions: readonly { name: string; major: number; minor: number }[];
}

/** Matroska has the names of tags in capitals. */
export const tagOf = (tags: Tags | undefined, name: string): string | undefined =>
  Object.entries(tags ?? {}).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];

export const isCover = ({ disposition }: Track): boolean => disposition.attached_pic === 1;

/** ffprobe names both the field that is coded first and the one that is shown first. */
const FIELD_ORDERS: Readonly<Record<string, Movie['fields']>> = { tt: 'tff', tb: 'tff', bb: 'bff', bt: 'bff' };

export async function probe(path: string): Promise<Movie> {
  const show = async <Result>(args: string[]): Promise<Result> =>
    JSON.parse(await ask('ffprobe', ['-of', 'json', ...args, ...inputFile(path)], 'read it as MP4, MOV, MKV or WebM'));
  const [file, { frames = [] }] = await Promise.all([
    show<Probed>(['streams', 'format', 'chapters', 'pixel_formats', 'library_versions'].map((each) => `-show_${each}`)),
    show<{ frames?: Frame[] }>(['-show_frames', '-select_streams', 'V:0', '-read_intervals', '%+#2']),
  ]);
  const video = file.streams.find((track): track is VideoTrack => track.codec_type === 'video' && !isCover(track));
  if (!video) unsupported('The file has no video in it.');
  // WebM's alpha is a second stream within the track, which only libvpx decodes.
  const hasSideAlpha = /^vp[89]$/.test(video.codec_name ?? '') && tagOf(video.tags, 'alpha_mode') === '1';
  const formats = describeFormats(file.pixel_formats);
  const pixels = formats.get(video.pix_fmt?.replace(/^yuv/, hasSideAlpha ? 'yuva' : 'yuv') ?? '');
  if (!pixels)
    unsupported(`This ffmpeg cannot decode the file's video (${video.codec_name ?? video.codec_tag_string}).`);
  const [first] = frames;
  const { major, minor } = file.library_versions.find(({ name }) => name === 'libavformat')!;
  return {
    path,
    video,
    others: file.streams.filter((track) => track !== video),
    pixels,
    formats,
    fields: first?.interlaced_frame ? (first.top_field_first ? 'tff' : 'bff') : FIELD_ORDERS[video.field_order ?? ''],
    sideData: [video, ...frames].flatMap(({ side_data_list = [] }) => side_data_list),
    decoder: hasSideAlpha ? [`-c:${video.index}`, video.codec_name === 'vp8' ? 'libvpx' : 'libvpx-vp9'] : [],
    tags: file.format.tags ?? {},
    chapters: file.chapters.length,
    duration: Number(file.format.duration ?? Infinity),
    syncOption: major > 59 || (major === 59 && minor >= 27) ? '-fps_mode' : '-vsync',
  };
}
