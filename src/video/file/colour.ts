// What becomes of a track's colours, which reach the filter as 8-bit R'G'B' and leave it as BT.709.
import type { EncodedPacket, InputVideoTrack, VideoCodec, VideoSample } from 'mediabunny';
import { DenoiseError } from '../../errors.js';

export const BT709 = { primaries: 'bt709', transfer: 'bt709', matrix: 'bt709', fullRange: false } as const;

const [HDR, WIDE] = [/pq|hlg/, /bt2020|smpte432/];
/** H.264 High 10, HEVC Main 10, and VP9 or AV1 of 10 or 12 bits. */
const DEEP_PROFILE = /^(avc.\.6e|(hvc|hev)1\.2\.|(vp09|av01)\.\w+\.\w+\.1[02])/i;
/** Players take smaller video that has no tags for BT.601. */
const LEAST_HD_HEIGHT = 720;

/** Has ordinary video decoded to its own R'G'B', with no colour management, which encoding would not undo. */
export async function decodeUnmanaged(track: InputVideoTrack): Promise<void> {
  const [config, { primaries, transfer, matrix, fullRange }] = [
    await track.getDecoderConfig(),
    await track.getColorSpace(),
  ];
  if (!config || HDR.test(`${transfer}`) || WIDE.test(`${primaries}`)) return;
  const isBt601 = config.codec === 'vp8' || (await track.getCodedHeight()) < LEAST_HD_HEIGHT;
  const colorSpace: VideoColorSpaceInit = {
    primaries: 'bt709',
    transfer: 'iec61966-2-1',
    matrix: matrix ?? (isBt601 ? 'smpte170m' : 'bt709'),
    fullRange: fullRange ?? false,
  };
  track.getDecoderConfig = async () => ({ ...config, colorSpace });
}

/** Warnings of what is lost, from a track and its first sample. It refuses HDR that the browser has not tone-mapped. */
export async function colourWarnings(track: InputVideoTrack, { colorSpace, format }: VideoSample): Promise<string[]> {
  const stated = await track.getColorSpace();
  const tags = [stated.transfer, stated.primaries, colorSpace.transfer, colorSpace.primaries].join();
  // Firefox decodes HDR to 8-bit RGB with the curve still in it, which looks grey and flat.
  if (HDR.test(tags) && /^(RGB|BGR)/.test(`${format}`))
    throw new DenoiseError(
      'unsupported',
      'This browser cannot convert HDR video. Use the command line, which keeps it.',
    );
  const isDeep = /P1\d/.test(`${format}`) || DEEP_PROFILE.test(`${await track.getCodecParameterString()}`);
  const loss = HDR.test(tags)
    ? 'The HDR video became 8-bit SDR.'
    : WIDE.test(tags)
      ? 'The wide-gamut video became 8-bit BT.709.'
      : isDeep && 'The video was reduced to 8 bits.';
  const warnings = loss ? [`${loss} The command line keeps its depth and colours.`] : [];
  // Firefox also decodes alpha to RGB, as if it were luma of limited range.
  if (/^(RGB|BGR)A/.test(`${format}`)) warnings.push('This browser reads partial transparency inexactly, by up to 8%.');
  return warnings;
}

/** Firefox's encoders do not pass on their frames' colour space, either to the container or in VP9's own header. */
export function tagAsBt709(codec: VideoCodec, { data, type }: EncodedPacket, meta?: EncodedVideoChunkMetadata): void {
  if (meta?.decoderConfig) meta.decoderConfig.colorSpace = BT709;
  // In a key frame of profile 0, the three bits after the sync code are 0 for unknown and 2 for BT.709.
  if (codec === 'vp9' && type === 'key' && data[0] >> 4 === 0b1000 && data[4] >> 5 === 0) data[4] |= 2 << 5;
}
