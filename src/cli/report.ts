// What the command says, and how it ends.
import { DenoiseError } from '../errors.js';

export const EXIT = { done: 0, failed: 1, usage: 2 };

/** Names come from files, and a control character in one would command the terminal. */
export const asText = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '?');

export function complain(...parts: string[]): void {
  console.error(asText(['webgpu-denoise', ...parts].join(': ')));
}

export const rounded = (value: number, digits = 3): number => Number(value.toPrecision(digits));

/** Does the work for each input in turn. One that fails is reported, and the rest go on. */
export async function forEachInput<Job extends { input: string }>(
  jobs: readonly Job[],
  work: (job: Job) => Promise<void>,
): Promise<number> {
  let failures = 0;
  for (const job of jobs) {
    try {
      await work(job);
    } catch (error) {
      if (error instanceof DenoiseError && error.code === 'no-gpu') throw error;
      const message = error instanceof DenoiseError ? error.message : `${(error as Error).stack ?? error}`;
      const isNamed = ['', 'Cannot read '].some((start) => message.startsWith(`${start}${job.input}: `));
      complain(...(isNamed ? [] : [job.input]), message);
      failures++;
    }
  }
  if (failures > 0 && jobs.length > 1) complain(`${failures} of ${jobs.length} files failed.`);
  return failures > 0 ? EXIT.failed : EXIT.done;
}
