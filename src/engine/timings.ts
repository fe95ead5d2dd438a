/** Where a call's time went, in wall-clock milliseconds. */
export interface Timings {
  /** The whole call. */
  total: number;
  /** Decoding the source, and measuring its range and noise. */
  analysis: number;
  /** Creating pipelines. Some drivers finish compiling on first use, which then counts as `kernel`. */
  compile: number;
  upload: number;
  /** The method itself, on either backend. */
  kernel: number;
  readback: number;
}

/** @internal */
export class Stopwatch {
  private readonly start = performance.now();
  private readonly spent = { analysis: 0, compile: 0, upload: 0, kernel: 0, readback: 0 };

  async time<Result>(stage: Exclude<keyof Timings, 'total'>, run: () => Promise<Result>): Promise<Result> {
    const before = performance.now();
    const result = await run();
    this.spent[stage] += performance.now() - before;
    return result;
  }

  read(): Timings {
    return { total: performance.now() - this.start, ...this.spent };
  }
}
