// The options that tag the output's colour and fields as the input's were, which raw frames do not carry.
import type { PixelFormat } from './pixels.js';
import type { Movie } from './probe.js';

/** ffprobe's names for what the options call otherwise. */
const OPTION_NAMES: Readonly<Record<string, string>> = { gbr: 'rgb', bt470m: 'gamma22', bt470bg: 'gamma28' };

export const isStated = (value?: string): value is string =>
  Boolean(value) && !/^(unknown|unspecified|reserved)$/.test(value!);

/** `source` is the format of the raw frames, and `target` the encoder's. */
export function colourOptions({ video, fields }: Movie, source: PixelFormat, target: PixelFormat): string[] {
  const [fromRgb, toRgb] = [source, target].map(({ model }) => model === 'rgb');
  const isFull = fromRgb || source.name.startsWith('yuvj') || (source.model === 'gray' && video.color_range !== 'tv');
  const before = isFull ? 'pc' : video.color_range;
  const range = toRgb ? 'pc' : fromRgb ? 'tv' : before;
  const space = toRgb ? 'gbr' : fromRgb ? 'bt709' : video.color_space;
  const { color_primaries: primaries, color_transfer: transfer, chroma_location: location } = video;
  const stated = (tags: Record<string, string | undefined>): string[][] =>
    Object.entries(tags).flatMap(([name, value]) => (isStated(value) ? [[name, value]] : []));
  const filter = (name: string, tags: Record<string, string | undefined>): string =>
    `${name}=${stated(tags)
      .map((pair) => pair.join('='))
      .join(':')}`;
  const filters = [
    // Left to itself, a conversion would assume limited range and BT.601.
    filter('scale', {
      w: 'iw',
      h: 'ih',
      interl: fields && '1',
      in_range: before,
      out_range: range,
      out_color_matrix: fromRgb && !toRgb ? space : undefined,
    }),
    `format=${target.name}`,
    // ffmpeg 7 takes the tags from the frames, and earlier ones from the encoder's options.
    filter('setparams', {
      field_mode: fields ?? 'prog',
      range,
      color_primaries: primaries,
      color_trc: transfer,
      colorspace: space,
    }),
  ];
  const options = stated({
    color_range: range,
    color_primaries: primaries,
    color_trc: OPTION_NAMES[transfer ?? ''] ?? transfer,
    colorspace: space === 'gbr' ? OPTION_NAMES.gbr : space,
    chroma_sample_location: target.subsampling[0] > 1 ? location : undefined,
    field_order: fields && (video.field_order?.[0] === fields[0] ? video.field_order : fields === 'tff' ? 'tb' : 'bt'),
  });
  return ['-filter:0', filters.join(','), ...options.flatMap(([name, value]) => [`-${name}:0`, value])];
}
