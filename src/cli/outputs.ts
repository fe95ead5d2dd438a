import { realpathSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { DenoiseError } from '../errors.js';
import { catalogue, extensionOf, formatFor } from '../node/codecs/index.js';
import type { Request } from './request.js';
import { identityOf, listInputs, statOf, type Input } from './inputs.js';
import { containerFor, identifyVideo, isY4mName, VIDEO_EXTENSIONS } from './video/containers.js';

export interface Job {
  readonly input: string;
  readonly output: string;
}

function refuse(problem: string): never {
  throw new DenoiseError('invalid-option', problem);
}

/** The path with the links in its folders followed, though it need not exist yet. */
function placeOf(path: string): string {
  const folder = dirname(path);
  return join(statOf(folder) ? realpathSync(folder) : placeOf(folder), basename(path));
}

/** Returns a function that refuses an output which is, by any name, one of the files that the jobs read. */
export function guardInputs(jobs: readonly Job[], auxiliaries: readonly string[]): (output: string) => void {
  const sources = new Set([...jobs.map(({ input }) => input), ...auxiliaries].map(identityOf));
  return (output) => {
    if (sources.has(identityOf(output)))
      refuse(`${output} is an input, and inputs are never overwritten. Choose another -o.`);
  };
}

export function checkClashes(jobs: readonly Job[], auxiliaries: readonly string[]): void {
  const guard = guardInputs(jobs, auxiliaries);
  const writers = new Map<string, string>();
  for (const { input, output } of jobs) {
    guard(output);
    // Many file systems ignore case, and how accents are composed.
    const place = placeOf(resolve(output)).toLowerCase().normalize();
    if (writers.has(place)) refuse(`${writers.get(place)} and ${input} would both be written to ${output}.`);
    writers.set(place, input);
  }
}

/** Names each input's output, refusing before any work if one would overwrite an input or another output. */
export async function planJobs({ inputs, auxiliaries, output, format }: Request): Promise<Job[]> {
  const isVideo = isY4mName(output) || containerFor(output);
  if (output === '-' || inputs.includes('-')) {
    if (inputs.length > 1) refuse('Standard input and output carry one Y4M stream, so give one input.');
    if (output === '-') return [{ input: inputs[0], output }];
    if (!isY4mName(output)) refuse(`With standard input, -o must be - or a .y4m file, not ${output}.`);
  }
  const stats = statOf(output);
  const several = inputs.length > 1 || statOf(inputs[0])?.isDirectory();
  const looksLikeFile = several ? isVideo || extensionOf(output) : extname(output);
  const isFolder = stats ? stats.isDirectory() : /[\\/]$/.test(output) || !looksLikeFile;
  if (!isFolder && several) refuse(`With several inputs, -o must be a folder, not ${output}.`);
  if (!isFolder && format) refuse("--format is for a folder of outputs. A file's own name says its format.");
  if (!isFolder && !isVideo) formatFor(output);
  const renamed = async ({ input, name }: Input): Promise<string> => {
    const known = extensionOf(name);
    // The number that ends a DICOM file's name is not an extension.
    const ending = known ?? (/^\.\d+$/.test(extname(name)) ? '' : extname(name));
    // A format for pictures leaves videos as they are, and the other way round.
    if (format && VIDEO_EXTENSIONS.includes(format) === Boolean(await identifyVideo(input)))
      return `${name.slice(0, name.length - ending.length)}.${format}`;
    // PNG holds all that the formats which are only read do. The old extension stays, so that a.bmp does not meet a.png.
    return known && !catalogue.extensions.includes(known) ? `${name}.png` : name;
  };
  const jobs: Job[] = [];
  for (const each of await listInputs(inputs, output, true))
    jobs.push({ input: each.input, output: isFolder ? join(output, await renamed(each)) : output });
  checkClashes(jobs, auxiliaries);
  return jobs;
}
