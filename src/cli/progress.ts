import progress from 'cli-progress';

/** Runs `work` under a progress bar on standard error, which is drawn only on a terminal. */
export async function withProgressBar<Result>(
  label: string,
  work: (onProgress: (fraction: number) => void) => Promise<Result>,
): Promise<Result> {
  const format = '{bar} {percentage}% {label}';
  const bar = new progress.SingleBar(
    { format, barsize: 24, clearOnComplete: true, linewrap: true },
    progress.Presets.shades_classic,
  );
  bar.start(1, 0, { label });
  try {
    return await work((fraction) => bar.update(fraction));
  } finally {
    bar.stop();
  }
}
