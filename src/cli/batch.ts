// Denoises each input in turn.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { DenoiseError } from '../errors.js';
import { cutSlices } from '../formats/dicom/series.js';
import type { FileContents, WritableFormat } from '../formats/format.js';
import { unsupported } from '../formats/limits.js';
import { REMUX } from '../formats/strangers.js';
import { extensionOf, formatFor } from '../node/codecs/index.js';
import { makeFolder } from '../node/disk.js';
import { openVolumes } from '../node/series.js';
import { openFile, saveFile } from '../node/storage.js';
import { saveDetails } from './details.js';
import { openFilter, type Outcome, type PictureFilter } from './filters.js';
import { describeOutcomes, noteUnchanged } from './outcome-report.js';
import { guardInputs, planJobs, type Job } from './outputs.js';
import { withProgressBar } from './progress.js';
import { complain, forEachInput } from './report.js';
import type { Request } from './request.js';
import { groupJobs, type Task } from './series.js';
import { containerFor, identifyVideo } from './video/containers.js';
import { denoiseVideo } from './video/index.js';

/** An output that keeps a name of no known kind keeps its format too. */
function outputFormat({ input, output }: Job, { metadata }: FileContents): WritableFormat {
  return formatFor(!extensionOf(output) && basename(output) === basename(input) ? `.${metadata.format}` : output);
}

const filesOf = (contents: FileContents): FileContents[] =>
  contents.metadata.series ? cutSlices(contents.rasters, contents.metadata.series) : [contents];

async function denoiseTask(
  { input, jobs }: Task,
  request: Request,
  open: () => Promise<PictureFilter>,
): Promise<Outcome[]> {
  const [{ output }] = jobs;
  const video = jobs.length === 1 && (await identifyVideo(input));
  if (video) return [await denoiseVideo(jobs[0], video, request)];
  if (containerFor(output) && basename(output) !== basename(input) && existsSync(input))
    unsupported(`Only MP4, MOV, MKV, WebM and Y4M files can be written as video. ${REMUX}.`);
  if (output === '-') unsupported('Only Y4M can go to standard output. Give -o a file.');
  const file = await (jobs.length > 1 ? openVolumes([jobs.map((job) => job.input)]) : openFile(input, request.read));
  const { rasters, metadata } = file;
  const formats = filesOf(file).map((each, at) => {
    const format = outputFormat(jobs[at], each);
    format.check(each);
    return format;
  });
  await makeFolder(dirname(output));
  const [filter, outcomes] = [await open(), [] as Outcome[]];
  await withProgressBar(input, async (show) => {
    for (const [at, raster] of rasters.entries()) {
      const onProgress = (done: number): void => show((at + done) / rasters.length);
      const outcome = await filter.run(raster, { noData: metadata.noData, onProgress });
      outcomes.push({ ...outcome, column: metadata.columns?.[at] });
    }
  });
  const said = new Set<string>();
  for (const [at, each] of filesOf({ metadata, rasters: outcomes.map(({ image }) => image) }).entries()) {
    const { warnings } = await saveFile(jobs[at].output, formats[at], each, request.write);
    for (const warning of warnings.filter((text) => !said.has(text))) complain(jobs[at].output, warning);
    for (const warning of warnings) said.add(warning);
  }
  return outcomes;
}

export async function denoiseFiles(request: Request): Promise<number> {
  let opened: Promise<PictureFilter> | undefined;
  let fallbackNoted = false;
  const planned = await planJobs(request);
  const guard = request.saveDetails && guardInputs(planned, request.auxiliaries);
  const exit = await forEachInput(await groupJobs(planned, request), async (task) => {
    const { input, jobs } = task;
    const [{ output }] = jobs;
    if (request.skipExisting && jobs.every((job) => existsSync(job.output))) {
      for (const job of jobs)
        console.log(request.json ? JSON.stringify({ ...job, skipped: true }) : `${job.input}: ${job.output} exists`);
      return;
    }
    const outcomes = await denoiseTask(task, request, () => (opened ??= openFilter(request))).catch(
      (error: unknown) => {
        if (jobs.length === 1 || !(error instanceof DenoiseError) || error.code !== 'unsupported') throw error;
        unsupported(`${error.message} To denoise each slice by itself, pass --axes tyx.`);
      },
    );
    if (guard && output !== '-')
      for (const [at, { details }] of outcomes.entries())
        await saveDetails(outcomes.length > 1 ? `${output}.${at + 1}` : output, details, guard);
    for (const job of jobs)
      (output === '-' ? console.error : console.log)(describeOutcomes(job, outcomes, request, jobs.length));
    noteUnchanged(input, outcomes, request);
    for (const warning of new Set(outcomes.flatMap(({ warnings = [] }) => warnings))) complain(input, warning);
    const [{ fallbackReason }] = outcomes;
    if (fallbackReason && !fallbackNoted) complain(`used the CPU. ${fallbackReason}`);
    fallbackNoted ||= Boolean(fallbackReason);
  });
  (await opened)?.destroy();
  return exit;
}
