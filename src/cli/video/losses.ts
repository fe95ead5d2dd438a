// Compares the file that was written with its source, since what survives depends on the codec, the container and
// ffmpeg's version.
import { isStated } from './colour.js';
import { isCover, tagOf, type Movie, type Tags, type Track } from './probe.js';
import { isRemade, nameOf, STALE_TAG } from './tracks.js';

/** Side data that describes the old encoding, or that is dealt with elsewhere. */
const NOT_CONTENT = /display ?matrix|unregistered|cpb prop|pan ?scan|qp table|encoding param|gop timecode|cropping/i;
/** Tags that ffmpeg fills in by itself. */
const FILLER = /^(handler_name=.*|language=und)$/is;
const COLOUR_TAGS = {
  color_primaries: 'colour primaries',
  color_transfer: 'transfer curve',
  color_space: 'colour matrix',
};

const aspectOf = ({ video }: Movie): number => {
  const [across, down] = (video.sample_aspect_ratio ?? '').split(':').map(Number);
  return across / down || 1;
};

function lostOfPicture(source: Movie, result: Movie, wasTurned: boolean): (string | false | undefined)[] {
  const [before, after] = [source.pixels, result.pixels];
  const kinds = ({ sideData }: Movie): string[] => sideData.map(({ side_data_type }) => side_data_type);
  const isAspect = (aspect: number): boolean => Math.abs(aspectOf(result) / aspect - 1) < 0.005;
  const isConverted = (before.model === 'rgb') !== (after.model === 'rgb');
  return [
    before.hasAlpha && !after.hasAlpha && 'alpha',
    before.bits > after.bits && `${before.bits}-bit depth (it has ${after.bits})`,
    before.model !== 'gray' &&
      (isConverted || after.subsampling.some((step, axis) => step > before.subsampling[axis])) &&
      `${before.name} colour (it has ${after.name})`,
    source.fields && source.fields !== result.fields && 'the mark that it is interlaced',
    !isAspect(aspectOf(source)) && !(wasTurned && isAspect(1 / aspectOf(source))) && 'the shape of its pixels',
    !isConverted && source.video.color_range === 'pc' && result.video.color_range !== 'pc' && 'the mark of full range',
    ...(Object.keys(COLOUR_TAGS) as (keyof typeof COLOUR_TAGS)[]).map((tag) => {
      const value = source.video[tag];
      const isMoot = tag === 'color_space' && (before.model !== 'yuv' || isConverted);
      return !isMoot && isStated(value) && value !== result.video[tag] && `the ${COLOUR_TAGS[tag]} ${value}`;
    }),
    ...new Set(kinds(source).filter((kind) => !NOT_CONTENT.test(kind) && !kinds(result).includes(kind))),
  ];
}

/** `places` are where each of the tags may have gone. */
function lostTags(tags: Tags = {}, places: (Tags | undefined)[]): string[] {
  return Object.entries(tags).flatMap(([name, value]) => {
    if (STALE_TAG.test(name) || FILLER.test(`${name}=${value}`) || value === '') return [];
    const isKept = places.some(
      (place) =>
        (tagOf(place, name) ?? tagOf(place, name.replace(/-\w{3}$/, ''))) || tagOf(place, 'handler_name') === value,
    );
    return isKept ? [] : [name];
  });
}

const kindOf = (track: Track): string | undefined => (isCover(track) ? 'cover' : track.codec_type);

/** `carried` are the source's tracks that were sent to the result. `wasTurned` says that its pixels were turned upright. */
export function describeLosses(source: Movie, result: Movie, carried: readonly Track[], wasTurned: boolean): string[] {
  const written = [result.video, ...result.others.filter((track) => !isRemade(track, result))];
  const everywhere = [result.tags, result.video.tags];
  const lost = [
    ...lostOfPicture(source, result, wasTurned),
    source.chapters > result.chapters && 'its chapters',
    ...lostTags(source.tags, everywhere).map((name) => `the tag ${name}`),
    ...carried.flatMap((track) => {
      const at = written.findIndex((each) => kindOf(each) === kindOf(track));
      if (at < 0) return nameOf(track);
      const [{ tags }] = written.splice(at, 1);
      if (isCover(track)) return [];
      return lostTags(track.tags, [tags, result.tags]).map((name) => `the tag ${name} of track ${track.index}`);
    }),
  ].filter(Boolean);
  return lost.length > 0 ? [`The output does not keep: ${lost.join('; ')}.`] : [];
}
