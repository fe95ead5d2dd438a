// Chooses how the denoised video is compressed.
import { unsupported } from '../../formats/limits.js';
import type { Container } from './containers.js';
import { ask } from './ffmpeg.js';
import { conversionCost, type PixelFormat } from './pixels.js';
import type { Movie, SideData } from './probe.js';

const DEFAULT_QUALITY = 90;

interface Encoder {
  readonly codec: string;
  readonly name: string;
  /** It takes only sizes that are whole samples of chroma. */
  readonly needsWholeChroma?: boolean;
  readonly isLossless?: boolean;
  options(quality: number | undefined, movie: Movie, pixels: PixelFormat): string[];
}

export interface Encoding {
  readonly pixels: PixelFormat;
  readonly options: readonly string[];
}

/** A quality from 1 to 100 on an encoder's own scale. For H.264, 90 is CRF 16, 80 is 23 and 50 is 36. */
const scaled = (quality = DEFAULT_QUALITY, worst: number, best = 0): string =>
  `${Math.round(best + (worst - best) * Math.sqrt((100 - quality) / 99))}`;

const byFields = ({ fields }: Movie): string[] => (fields ? ['-flags:0', '+ildct+ilme'] : []);

/** HDR10's static metadata, as x265 takes it. */
function hdrParameters(sideData: readonly SideData[]): string[] {
  const [display, light] = ['red_x', 'max_content'].map((field) => sideData.find((each) => field in each));
  const inUnits = (field: string, units: number): number => {
    const [above, below] = `${display![field]}`.split('/').map(Number);
    return Math.round((units * above) / below);
  };
  const point = (name: string): string => `(${inUnits(`${name}_x`, 50_000)},${inUnits(`${name}_y`, 50_000)})`;
  const parameters = [];
  if (display?.max_luminance) {
    const range = `(${inUnits('max_luminance', 10_000)},${inUnits('min_luminance', 10_000)})`;
    parameters.push(
      `master-display=G${point('green')}B${point('blue')}R${point('red')}WP${point('white_point')}L${range}`,
    );
  }
  if (light) parameters.push(`max-cll=${Number(light.max_content)},${Number(light.max_average)}`);
  return parameters;
}

const X264: Encoder = {
  codec: 'h264',
  name: 'libx264',
  needsWholeChroma: true,
  // At more than 8 bits, CRF 0 is not lossless.
  options: (quality, movie) => [
    ...(quality === 100 ? ['-qp:0', '0'] : ['-crf:0', scaled(quality, 51)]),
    ...byFields(movie),
  ],
};

const PRORES_PROFILES = ['Proxy', 'LT', 'Standard', 'HQ', '4444', 'XQ'];

const ENCODERS: readonly Encoder[] = [
  X264,
  { ...X264, name: 'libx264rgb' },
  {
    codec: 'hevc',
    name: 'libx265',
    needsWholeChroma: true,
    options(quality, { sideData }) {
      const rate = quality === 100 ? 'lossless=1' : `crf=${scaled(quality, 51)}`;
      return ['-x265-params:0', ['log-level=error', rate, ...hdrParameters(sideData)].join(':')];
    },
  },
  {
    codec: 'vp9',
    name: 'libvpx-vp9',
    options: (quality) => [
      ...(quality === 100 ? ['-lossless:0', '1'] : ['-crf:0', scaled(quality, 63)]),
      ...['-b:0', '0', '-row-mt:0', '1', '-cpu-used:0', '2'],
    ],
  },
  {
    codec: 'av1',
    name: 'libaom-av1',
    options: (quality) => ['-crf:0', scaled(quality, 63), '-b:0', '0', '-row-mt:0', '1', '-cpu-used:0', '6'],
  },
  {
    codec: 'prores',
    name: 'prores_ks',
    options(quality, movie, { subsampling }) {
      const [least, most] = subsampling[0] === 1 ? [4, 5] : [0, 3];
      const own = movie.video.codec_name === 'prores' ? PRORES_PROFILES.indexOf(movie.video.profile ?? '') : -1;
      const profile = own >= least && own <= most ? own : Math.max(least, 3);
      return ['-profile:0', `${profile}`, ...(quality ? ['-q:0', scaled(quality, 32, 1)] : []), ...byFields(movie)];
    },
  },
  { codec: 'ffv1', name: 'ffv1', isLossless: true, options: () => [] },
  { codec: 'png', name: 'png', isLossless: true, options: () => [] },
  // The last resort, which every ffmpeg has.
  { codec: 'mpeg4', name: 'mpeg4', options: (quality, movie) => ['-q:0', scaled(quality, 16, 1), ...byFields(movie)] },
];

/** Video that was stored without loss stays so, where the container allows. */
const LOSSLESS = /^(rawvideo|v[24]10|r210|ffv1|ffvhuff|huffyuv|utvideo|magicyuv|qtrle|png)$/;

const supported = new Map<string, Promise<string[]>>();

/** None, if this ffmpeg lacks the encoder. */
function formatsOf(name: string): Promise<string[]> {
  const listed = async (): Promise<string[]> =>
    /pixel formats: (.*)/
      .exec(await ask('ffmpeg', ['-h', `encoder=${name}`], 'list its encoders'))?.[1]
      .trim()
      .split(' ') ?? [];
  if (!supported.has(name)) supported.set(name, listed());
  return supported.get(name)!;
}

function fitsChroma(
  { video: { width, height }, fields }: Movie,
  { subsampling: [across, down] }: PixelFormat,
): boolean {
  return width % across === 0 && height % (fields ? 2 * down : down) === 0;
}

/** The source's own codec if the container takes it, or else the one that loses least of the samples. */
export async function chooseEncoding(
  movie: Movie,
  source: PixelFormat,
  container: Container,
  quality?: number,
): Promise<Encoding> {
  const { codec_name: codec = '' } = movie.video;
  const allowed = container.codecs
    .flatMap((each) => ENCODERS.filter((encoder) => encoder.codec === each))
    .filter(({ isLossless }) => !isLossless || (quality ?? 100) === 100);
  const own = allowed.filter((each) =>
    LOSSLESS.test(codec) ? each.isLossless : each.codec === codec && codec !== 'mpeg4',
  );
  for (const encoders of [own, allowed]) {
    let best: (Encoding & { cost: number }) | undefined;
    for (const encoder of encoders) {
      if (best && best.cost < 1) break;
      for (const name of await formatsOf(encoder.name)) {
        const pixels = movie.formats.get(name)!;
        if (name.startsWith('yuvj') || (encoder.needsWholeChroma && !fitsChroma(movie, pixels))) continue;
        // Only Matroska has a place for VP9's alpha.
        if (encoder.codec === 'vp9' && pixels.hasAlpha && container.isQuickTime) continue;
        // PNG holds RGB, which YUV would only be rounded to.
        if (encoder.codec === 'png' && source.model === 'yuv') continue;
        const cost = conversionCost(source, pixels);
        if (best && cost >= best.cost) continue;
        // Apple's players need this tag.
        const tag = encoder.codec === 'hevc' && container.isQuickTime ? ['-tag:0', 'hvc1'] : [];
        best = { cost, pixels, options: ['-c:0', encoder.name, ...tag, ...encoder.options(quality, movie, pixels)] };
      }
    }
    if (best) return best;
  }
  const names = allowed.map(({ name }) => name).join(', ');
  unsupported(
    `This ffmpeg has no encoder for ${container.name} (${names}). Write an .mkv file, or install a fuller ffmpeg.`,
  );
}
