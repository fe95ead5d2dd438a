// Turns folders into the files under them.
import { statSync, type BigIntStats } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { DenoiseError } from '../errors.js';
import { readOpening } from '../node/disk.js';
import { catalogue, extensionOf } from '../node/codecs/index.js';
import { complain } from './report.js';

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

/** Hidden files are passed over, and so is the folder `avoid`. Names are in natural order, so frame2 precedes frame10. */
export async function listInputs(paths: readonly string[], avoid?: string): Promise<Input[]> {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const visited = new Set(avoid && statOf(avoid) ? [identityOf(avoid)] : []);
  const inputs: Input[] = [];
  const others: string[] = [];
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
      else if (extensionOf(entry) || /\.y4m$/i.test(entry) || (await catalogue.identify(await readOpening(input))))
        inputs.push({ input, name });
      else others.push(input);
    }
  };
  for (const path of paths) {
    if (statOf(path)?.isDirectory()) await walk(path, paths.length > 1 ? basename(resolve(path)) : '');
    else inputs.push({ input: path, name: basename(path) });
  }
  if (others.length > 0) complain(`passed over ${others.length} file(s) of other kinds, such as ${others[0]}.`);
  if (inputs.length === 0) throw new DenoiseError('invalid-option', `There is nothing to read in ${paths.join(', ')}.`);
  return inputs;
}
