// What the command prints of a file that it has denoised.
import { rootMeanSquare, sum } from '../math/statistics.js';
import { printable } from './details.js';
import type { Outcome } from './filters.js';
import type { Job } from './outputs.js';
import { asText, complain, rounded } from './report.js';
import type { Request } from './request.js';

/** The slices of a volume, if it had a file for each, share its time. */
export function describeOutcomes(
  { input, output }: Job,
  outcomes: Outcome[],
  { json, run }: Request,
  slices: number,
): string {
  const [{ method, backend, adapter }] = outcomes;
  const details = printable(outcomes[0].details);
  const level = rootMeanSquare(outcomes.map(({ noise }) => rootMeanSquare(noise.sigma)));
  const milliseconds = Math.round((10 * sum(outcomes.map(({ timings }) => timings.total))) / slices) / 10;
  const columns = outcomes.flatMap(({ column }) => column ?? []);
  if (json)
    return JSON.stringify({
      input,
      output,
      method,
      backend,
      adapter: adapter?.name ?? null,
      sigma: run.sigma ?? level,
      milliseconds,
      columns: columns.length > 0 ? columns : undefined,
      slices: slices > 1 ? slices : undefined,
      details,
      unchanged: outcomes.every(({ unchanged }) => unchanged) || undefined,
    });
  const taken = columns.length > 0 ? `column${columns.length > 1 ? 's' : ''} ${asText(columns.join(', '))}; ` : '';
  const among = slices > 1 ? `one of ${slices} slices; ` : '';
  const where = adapter ? `${adapter.software ? 'software adapter' : 'GPU'} (${adapter.name})` : 'CPU';
  return `${input} → ${output}: ${taken}${among}${method}, σ ${rounded(level)}, ${Math.round(milliseconds)} ms on the ${where}${details ? ` ${JSON.stringify(details)}` : ''}`;
}

/** Says so if nothing was removed, unless that was asked for. */
export function noteUnchanged(input: string, outcomes: Outcome[], { run: { sigma, strength } }: Request): void {
  const count = outcomes.filter(({ unchanged }) => unchanged).length;
  if (count === 0 || sigma !== undefined || strength === 0) return;
  const part = count < outcomes.length ? ` in ${count} of its ${outcomes.length} parts` : '';
  complain(
    input,
    `no noise was found${part}, so nothing was removed. If you can see some, give its level with --sigma.`,
  );
}
