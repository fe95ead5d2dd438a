// Denoises each input in turn.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { rootMeanSquare, sum } from '../math/statistics.js';
import { makeFolder } from '../node/disk.js';
import { openFile, saveFile } from '../node/files.js';
import { extensionOf, formatFor } from '../node/codecs/index.js';
import { unsupported } from '../formats/limits.js';
import type { Request } from './request.js';
import { printable, saveDetails } from './details.js';
import { openFilter, type Outcome, type PictureFilter } from './filters.js';
import { denoiseMovie, isMovie } from './movie.js';
import { guardInputs, planJobs, type Job } from './outputs.js';
import { withProgressBar } from './progress.js';
import { complain, forEachInput, rounded } from './report.js';

function describeOutcomes({ input, output }: Job, outcomes: Outcome[], { json, run }: Request): string {
  const [{ method, backend, adapter }] = outcomes;
  const details = printable(outcomes[0].details);
  const level = rootMeanSquare(outcomes.map(({ noise }) => rootMeanSquare(noise.sigma)));
  const milliseconds = Math.round(10 * sum(outcomes.map(({ timings }) => timings.total))) / 10;
  const sigma = run.sigma ?? level;
  if (json)
    return JSON.stringify({
      input,
      output,
      method,
      backend,
      adapter: adapter?.name ?? null,
      sigma,
      milliseconds,
      details,
      unchanged: outcomes.every(({ unchanged }) => unchanged) || undefined,
    });
  const where = adapter ? `${adapter.software ? 'software adapter' : 'GPU'} (${adapter.name})` : 'CPU';
  return `${input} → ${output}: ${method}, σ ${rounded(level)}, ${Math.round(milliseconds)} ms on the ${where}${details ? ` ${JSON.stringify(details)}` : ''}`;
}

/** Says so if nothing was removed, unless that was asked for. */
function noteUnchanged(input: string, outcomes: Outcome[], { run: { sigma, strength } }: Request): void {
  const count = outcomes.filter(({ unchanged }) => unchanged).length;
  if (count === 0 || sigma !== undefined || strength === 0) return;
  const part = count < outcomes.length ? ` in ${count} of its ${outcomes.length} parts` : '';
  complain(
    input,
    `no noise was found${part}, so nothing was removed. If you can see some, give its level with --sigma.`,
  );
}

async function denoiseFile(
  { input, output }: Job,
  request: Request,
  filter: () => Promise<PictureFilter>,
): Promise<Outcome[]> {
  if (await isMovie(input)) {
    if (output !== '-' && !/\.y4m$/i.test(output) && basename(output) !== basename(input))
      unsupported(`A Y4M stream can only be written as one. End ${output} in .y4m.`);
    await makeFolder(dirname(output));
    return [await denoiseMovie(input, output, request)];
  }
  if (output === '-') unsupported('Only Y4M can go to standard output. Give -o a file.');
  const { format: own, ...file } = await openFile(input, request.read);
  // An output that keeps a name of no known kind keeps its format too.
  const format = !extensionOf(output) && basename(output) === basename(input) ? own : formatFor(output);
  format.check(file);
  await makeFolder(dirname(output));
  const outcomes: Outcome[] = [];
  await withProgressBar(input, async (show) => {
    for (const [at, raster] of file.rasters.entries())
      outcomes.push(await (await filter()).run(raster, (done) => show((at + done) / file.rasters.length)));
  });
  const { warnings } = await saveFile(output, format, { ...file, rasters: outcomes.map(({ image }) => image) });
  for (const warning of warnings) complain(output, warning);
  return outcomes;
}

export async function denoiseFiles(request: Request): Promise<number> {
  let opened: Promise<PictureFilter> | undefined;
  let fallbackNoted = false;
  const jobs = await planJobs(request);
  const guard = request.saveDetails && guardInputs(jobs, request.auxiliaries);
  const exit = await forEachInput(jobs, async (job) => {
    if (request.skipExisting && existsSync(job.output))
      return console.log(
        request.json ? JSON.stringify({ ...job, skipped: true }) : `${job.input}: ${job.output} exists`,
      );
    const outcomes = await denoiseFile(job, request, () => (opened ??= openFilter(request)));
    if (guard && job.output !== '-')
      for (const [at, { details }] of outcomes.entries())
        await saveDetails(outcomes.length > 1 ? `${job.output}.${at + 1}` : job.output, details, guard);
    (job.output === '-' ? console.error : console.log)(describeOutcomes(job, outcomes, request));
    noteUnchanged(job.input, outcomes, request);
    const [{ fallbackReason }] = outcomes;
    if (fallbackReason && !fallbackNoted) complain(`used the CPU. ${fallbackReason}`);
    fallbackNoted ||= Boolean(fallbackReason);
  });
  (await opened)?.destroy();
  return exit;
}
