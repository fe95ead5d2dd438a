// Turns folders into the files under them.
import { statSync, type BigIntStats } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, extname, join, resolve } from 'node:path';
import { DenoiseError } from '../errors.js';
import { readOpening } from '../node/disk.js';
import { catalogue, extensionOf } from '../node/codecs/index.js';
import { inspectDicom } from '../node/series.js';
import { complain } from './report.js';
import { identifyVideo, isY4mName } from './video/containers.js';
import { hasFfmpeg } from './video/ffmpeg.js';

export interface Input {
  readonly input: string;
  /** Its path within a folder of outputs. */
  readonly name: string;
}

export function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** The same for every name of one file, links included. */
export function identityOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** DICOM folders hold reports and indexes beside their images. */
async function isWanted(path: string): Promise<boolean> {
  const isKnown = extensionOf(path) || isY4mName(path) || (await catalogue.identify(await readOpening(path)));
  return Boolean(isKnown) && (await inspectDicom(path))?.isImage !== false;
}

const MOST_NAMED = 20;

/** Beyond the first few, files are counted by their extension. */
function listOthers(paths: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const kind of paths.slice(MOST_NAMED).map((path) => extname(path).toLowerCase() || 'with no extension'))
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
  return [...paths.slice(0, MOST_NAMED), ...[...counts].map(([kind, count]) => `${count} more ${kind}`)].join(', ');
}

/**
 * Hidden files are passed over, and so is the folder `avoid`. Names are in natural order, so frame2 precedes frame10.
 * A folder's videos are listed only `withVideos`, and if there is an ffmpeg.
 */
export async function listInputs(paths: readonly string[], avoid?: string, withVideos = false): Promise<Input[]> {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const visited = new Set(avoid && statOf(avoid) ? [identityOf(avoid)] : []);
  const inputs: Input[] = [];
  const others: string[] = [];
  const videos: string[] = [];
  let canDecode: Promise<boolean> | undefined;
  const walk = async (folder: string, within: string): Promise<void> => {
    visited.add(identityOf(folder));
    // Reading an unlistable folder as a file reports why, in its turn.
    const entries = await readdir(folder).catch(() => void inputs.push({ input: folder, name: within }));
    for (const entry of entries?.filter((each) => !each.startsWith('.')).sort(compare) ?? []) {
      const [input, name] = [join(folder, entry), join(within, entry)];
      const stats = statOf(input);
      if (stats?.isDirectory()) {
        if (!visited.has(identityOf(input))) await walk(input, name);
      } else if (stats && !stats.isFile()) others.push(input);
      else if (await isWanted(input)) inputs.push({ input, name });
      else if (!withVideos || !(await identifyVideo(input))) others.push(input);
      else if (await (canDecode ??= hasFfmpeg())) inputs.push({ input, name });
      else videos.push(input);
    }
  };
  for (const path of paths) {
    if (statOf(path)?.isDirectory()) await walk(path, paths.length > 1 ? basename(resolve(path)) : '');
    else inputs.push({ input: path, name: basename(path) });
  }
  if (others.length > 0) complain(`passed over ${others.length} file(s) of other kinds: ${listOthers(others)}.`);
  if (videos.length > 0)
    complain(`passed over ${videos.length} video(s), which need ffmpeg on PATH: ${listOthers(videos)}.`);
  if (inputs.length === 0) throw new DenoiseError('invalid-option', `There is nothing to read in ${paths.join(', ')}.`);
  return inputs;
}
