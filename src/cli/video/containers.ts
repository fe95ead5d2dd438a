// The kinds of video file, and how to tell them.
import { extname } from 'node:path';
import { textOf } from '../../formats/bytes.js';
import { Y4M_MAGIC } from '../../formats/y4m.js';
import { catalogue } from '../../node/codecs/index.js';
import { readOpening } from '../../node/disk.js';

export interface Container {
  readonly name: string;
  readonly muxer: string;
  /** Of QuickTime's family, and not Matroska's. */
  readonly isQuickTime: boolean;
  /** The video codecs that it may get, best first. */
  readonly codecs: readonly string[];
  /** The encoders to try for a track that cannot be copied. */
  readonly audio: readonly string[];
  readonly subtitle: readonly string[];
}

const MP4: Container = {
  name: 'MP4',
  muxer: 'mp4',
  isQuickTime: true,
  codecs: ['h264', 'hevc', 'vp9', 'av1', 'mpeg4'],
  audio: ['aac'],
  subtitle: ['mov_text'],
};

const CONTAINERS: Readonly<Record<string, Container>> = {
  mp4: MP4,
  m4v: MP4,
  mov: { ...MP4, name: 'MOV', muxer: 'mov', codecs: ['h264', 'hevc', 'prores', 'png', 'mpeg4'] },
  mkv: {
    name: 'MKV',
    muxer: 'matroska',
    isQuickTime: false,
    codecs: ['h264', 'hevc', 'ffv1', 'vp9', 'av1', 'prores', 'mpeg4'],
    audio: ['flac'],
    subtitle: ['ass'],
  },
  webm: {
    name: 'WebM',
    muxer: 'webm',
    isQuickTime: false,
    codecs: ['vp9', 'av1'],
    audio: ['libopus', 'libvorbis'],
    subtitle: ['webvtt'],
  },
};

export const VIDEO_EXTENSIONS = Object.keys(CONTAINERS);

/** The container that a name's extension stands for. */
export function containerFor(name: string): Container | undefined {
  const extension = extname(name).slice(1).toLowerCase();
  return Object.hasOwn(CONTAINERS, extension) ? CONTAINERS[extension] : undefined;
}

export const isY4mName = (name: string): boolean => /\.y4m$/i.test(name);

/** By content, or failing that by name. Undefined for anything but video. */
export async function identifyVideo(path: string): Promise<Container | 'y4m' | undefined> {
  // Opening a named pipe and closing it again would end its writer.
  if (path === '-' || isY4mName(path)) return 'y4m';
  const bytes = await readOpening(path);
  const opening = textOf(bytes, 0, 64);
  if (opening.startsWith(Y4M_MAGIC)) return 'y4m';
  // HEIC, AVIF, Canon's raw files and some audio are of QuickTime's family too.
  if ((await catalogue.identify(bytes)) || /^....ftyp(crx|M4[ABP])/s.test(opening)) return undefined;
  if (opening.startsWith('\x1aE\xdf\xa3')) return CONTAINERS[opening.includes('webm') ? 'webm' : 'mkv'];
  if (/^....ftyp/s.test(opening)) return CONTAINERS[opening.startsWith('qt', 8) ? 'mov' : 'mp4'];
  return containerFor(path);
}
