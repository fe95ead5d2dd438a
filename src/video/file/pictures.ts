// One video track: decoded, denoised and encoded again.
import {
  getFirstEncodableVideoCodec,
  Quality,
  VideoSampleSink,
  VideoSampleSource,
  type InputVideoTrack,
  type Output,
  type VideoSample,
} from 'mediabunny';
import { DenoiseError } from '../../errors.js';
import type { VideoDenoiser } from '../types.js';
import { colourWarnings, decodeUnmanaged, tagAsBt709 } from './colour.js';
import { YuvFrames } from './yuv-frames.js';

export interface Pictures {
  readonly warnings: string[];
  /** The time at which the track should end, and the time that has been encoded, in seconds. */
  readonly end: number;
  reached: number;
  /** `report` receives progress from 0 to 1, and stops the work by throwing. */
  denoise(denoiser: VideoDenoiser, report: (done: number) => void): Promise<void>;
}

/** The source's bitrate is kept, but browsers' encoders need more than a tightly compressed one has. */
const [LEAST_BITS_A_PIXEL, MOST_BITRATE] = [0.1, 1e8];
const SAMPLED_PACKETS = 1000;

async function bitrateFor(track: InputVideoTrack, pixels: number): Promise<number> {
  const { averageBitrate, averagePacketRate } = await track.computePacketStats(SAMPLED_PACKETS);
  const bitrate = Math.max(averageBitrate, LEAST_BITS_A_PIXEL * pixels * averagePacketRate);
  return Math.ceil(Math.min(bitrate || MOST_BITRATE, MOST_BITRATE));
}

export async function addPictures(track: InputVideoTrack, output: Output, bitrate?: number): Promise<Pictures> {
  const original = await track.getCodec();
  if (!original || !(await track.canDecode())) {
    const name = original ?? String(await track.getInternalCodecId());
    throw new DenoiseError('unsupported', `This browser cannot decode the file's ${name} video. Use the command line.`);
  }
  const [width, height] = [await track.getCodedWidth(), await track.getCodedHeight()];
  const quality = new Quality({ bitrate: bitrate ?? (await bitrateFor(track, width * height)) });
  const choices = output.format
    .getSupportedVideoCodecs()
    // VP8 can only be BT.601.
    .filter((each) => each !== 'vp8')
    .sort((a, b) => Number(b === original) - Number(a === original));
  const codec = await getFirstEncodableVideoCodec(choices, { width, height, quality });
  if (!codec)
    throw new DenoiseError(
      'unsupported',
      `This browser cannot encode video of ${width}×${height}. Use the command line.`,
    );

  const warnings: string[] = [];
  if (codec !== original) warnings.push(`The video's codec was ${original}, and is now ${codec}.`);
  const canBeTransparent = await track.canBeTransparent();
  const source = new VideoSampleSource({
    codec,
    quality,
    alpha: canBeTransparent ? 'keep' : 'discard',
    onEncodedPacket: (packet, meta) => tagAsBt709(codec, packet, meta),
  });
  const language = await track.getLanguageCode();
  output.addVideoTrack(source, {
    transformationMatrix: await track.getTransformationMatrix(),
    languageCode: /^[a-z]{3}$/.test(language) ? language : undefined,
    name: (await track.getName()) ?? undefined,
    disposition: await track.getDisposition(),
    canBeTransparent,
  });

  await decodeUnmanaged(track);
  const [start, end] = [Math.max(await track.getFirstTimestamp(), 0), await track.computeDuration()];
  const pictures: Pictures = {
    warnings,
    end,
    reached: 0,
    async denoise(denoiser, report) {
      let frames: YuvFrames | undefined;
      let resized = false;
      const encode = async (clean: VideoSample): Promise<void> => {
        await source.add(clean);
        pictures.reached = clean.timestamp + clean.duration;
        report(Math.min(Math.max(pictures.reached - start, 0) / (Math.max(end - start, 0) || Infinity), 1));
      };
      try {
        for await (const sample of new VideoSampleSink(track).samples(0)) {
          try {
            if (!frames) warnings.push(...(await colourWarnings(track, sample)));
            frames ??= new YuvFrames(denoiser, sample, canBeTransparent, encode);
            resized ||= !frames.fits(sample);
            await frames.add(sample);
          } finally {
            sample.close();
          }
        }
        if (!frames)
          throw new DenoiseError('invalid-input', 'No frame of the video could be decoded. The file may be damaged.');
        await frames.flush();
      } finally {
        frames?.destroy();
      }
      if (resized) warnings.push("The video changes its size, and every frame was fitted into the first one's.");
      source.close();
    },
  };
  return pictures;
}
