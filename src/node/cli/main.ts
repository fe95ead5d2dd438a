import { mkdir } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { CommanderError } from 'commander';
import { DenoiseError } from '../../errors.js';
import { rootMeanSquare } from '../../math/statistics.js';
import { formatFor, ioError, readRaster, writeRaster } from '../files.js';
import { parseArguments, type Request } from './arguments.js';
import { openFilter, type Outcome, type PictureFilter } from './filters.js';
import { denoiseMovie, isMovie } from './movie.js';
import { planOutputs } from './outputs.js';
import { withProgressBar } from './progress.js';

const EXIT = { done: 0, failed: 1, usage: 2, interrupted: 130 };

function report(input: string, output: string, result: Outcome, { json, run }: Request): string {
  const { method, backend, adapter, noise, timings } = result;
  const level = rootMeanSquare(noise.sigma);
  const milliseconds = Math.round(10 * timings.total) / 10;
  if (json)
    return JSON.stringify({
      input,
      output,
      method,
      backend,
      adapter: adapter?.name ?? null,
      sigma: run.sigma ?? level,
      milliseconds,
    });
  const where = adapter ? `${adapter.software ? 'software adapter' : 'GPU'} (${adapter.name})` : 'CPU';
  return `${input} → ${output}: ${method}, σ ${Number(level.toPrecision(3))}, ${Math.round(milliseconds)} ms on the ${where}`;
}

async function denoiseFile(
  filter: () => Promise<PictureFilter>,
  input: string,
  output: string,
  request: Request,
  signal: AbortSignal,
): Promise<Outcome> {
  const folder = dirname(output);
  const makeFolder = (): Promise<unknown> =>
    mkdir(folder, { recursive: true }).catch((cause: unknown) => Promise.reject(ioError('create', folder, cause)));
  if (await isMovie(input)) {
    if (output !== '-' && !/\.y4m$/i.test(output) && basename(output) !== basename(input))
      throw new DenoiseError('unsupported', `A Y4M stream can only be written as one. End ${output} in .y4m.`);
    await makeFolder();
    return denoiseMovie(input, output, request, signal);
  }
  if (output === '-') throw new DenoiseError('unsupported', 'Only Y4M can go to standard output. Give -o a file.');
  const file = await readRaster(input, { axes: request.axes });
  formatFor(output).check(file);
  await makeFolder();
  const result = await withProgressBar(input, async (onProgress) => (await filter()).run(file, { signal, onProgress }));
  await writeRaster(output, result.image, { metadata: file.metadata });
  return result;
}

let fallbackNoted = false;

function noteFallback(reason: string): void {
  if (!fallbackNoted) console.error(`webgpu-denoise: used the CPU. ${reason}`);
  fallbackNoted = true;
}

async function denoiseFiles(request: Request, signal: AbortSignal): Promise<number> {
  const outputs = planOutputs(request.inputs, request.output);
  let opened: Promise<PictureFilter> | undefined;
  const filter = (): Promise<PictureFilter> => (opened ??= openFilter(request));
  let exit = EXIT.done;
  for (const [at, input] of request.inputs.entries()) {
    try {
      const result = await denoiseFile(filter, input, outputs[at], request, signal);
      (outputs[at] === '-' ? console.error : console.log)(report(input, outputs[at], result, request));
      if (result.fallbackReason) noteFallback(result.fallbackReason);
    } catch (error) {
      if (signal.aborted) {
        exit = EXIT.interrupted;
        break;
      }
      if (!(error instanceof DenoiseError) || error.code === 'no-gpu') throw error;
      console.error(`webgpu-denoise: ${input}: ${error.message}`);
      exit = EXIT.failed;
    }
  }
  (await opened)?.destroy();
  return exit;
}

/** Runs the command and returns its exit code. */
export async function main(argv: string[], version: string): Promise<number> {
  // Ctrl-C lets a file that is being written finish. A second one ends the process at once.
  const interrupt = new AbortController();
  process.once('SIGINT', () => interrupt.abort());
  try {
    return await denoiseFiles(parseArguments(argv, version), interrupt.signal);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
    if (!(error instanceof DenoiseError)) throw error;
    console.error(`webgpu-denoise: ${error.message}`);
    return error.code === 'no-gpu' ? EXIT.failed : EXIT.usage;
  }
}
