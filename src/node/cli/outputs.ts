import { statSync, type BigIntStats } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { DenoiseError } from '../../errors.js';
import { formatFor } from '../files.js';

function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** The same for every name of one file, links included. */
function identityOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** Names each input's output, refusing before any work if one would overwrite an input or another output. */
export function planOutputs(inputs: string[], output: string): string[] {
  const refuse = (problem: string): never => {
    throw new DenoiseError('invalid-option', problem);
  };
  if (output === '-' || inputs.includes('-')) {
    if (inputs.length > 1) refuse('Standard input and output carry one Y4M stream, so give one input.');
    if (output === '-') return [output];
    if (!/\.y4m$/i.test(output)) refuse(`With standard input, -o must be - or a .y4m file, not ${output}.`);
  }
  const stats = statOf(output);
  const isFolder = stats ? stats.isDirectory() : /[\\/]$/.test(output) || extname(output) === '';
  if (!isFolder && inputs.length > 1 && (stats || /\.(png|jpe?g|npy|y4m)$/i.test(output))) {
    refuse(`With several inputs, -o must be a folder, not ${output}.`);
  }
  if (!isFolder && inputs.length === 1 && !/\.y4m$/i.test(output)) formatFor(output);
  const outputs = inputs.map((input) => (isFolder || inputs.length > 1 ? join(output, basename(input)) : output));

  const sources = new Set(inputs.map(identityOf));
  const writers = new Map<string, string>();
  outputs.forEach((path, at) => {
    if (sources.has(identityOf(path)))
      refuse(`${path} is an input, and inputs are never overwritten. Choose another -o.`);
    // Many file systems ignore case.
    const name = path.toLowerCase();
    if (writers.has(name)) refuse(`${writers.get(name)} and ${inputs[at]} would both be written to ${path}.`);
    writers.set(name, inputs[at]);
  });
  return outputs;
}
