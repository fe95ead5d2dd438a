// The slices of a DICOM series are denoised together, as a volume, and each is written to a file of its own.
import { dirname } from 'node:path';
import { findVolumes } from '../formats/dicom/series.js';
import { inspectDicom } from '../node/series.js';
import type { Job } from './outputs.js';
import type { Request } from './request.js';

/** Files that are denoised together. `input` names them in messages. */
export interface Task {
  readonly input: string;
  readonly jobs: readonly Job[];
}

export async function groupJobs(jobs: readonly Job[], { temporal, read }: Request): Promise<Task[]> {
  const isApart = jobs.length === 1 || temporal || read.axes?.startsWith('t');
  const placed = [];
  for (const job of jobs) {
    const place = isApart ? undefined : (await inspectDicom(job.input))?.place;
    placed.push({ job, place: place && { ...place, stack: `${dirname(job.input)} ${place.stack}` } });
  }
  return findVolumes(placed).map((volume) => ({
    input: volume[0].job.input + (volume.length > 1 ? ` and ${volume.length - 1} more slice(s)` : ''),
    jobs: volume.map(({ job }) => job),
  }));
}
