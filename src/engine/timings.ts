/** Where a call's time went, in wall-clock milliseconds. */
export interface Timings {
  /** The whole call. */
  total: number;
  /** Decoding the source, and measuring its range and noise. */
  analysis: number;
  /** Creating pipelines. Some drivers finish compiling on first use, which then counts as `kernel`. */
  compile: number;
  upload: number;
  /** The method itself, on either backend. Tiles' uploads and readbacks overlap it, and are not counted twice. */
  kernel: number;
  readback: number;
}

type Stage = Exclude<keyof Timings, 'total'>;

/** @internal */
export class Stopwatch {
  private readonly start = performance.now();
  private readonly spent = { analysis: 0, compile: 0, upload: 0, kernel: 0, readback: 0 };
  private counted = 0;

  /** What is counted meanwhile, by `count`, is left out. */
  async time<Result>(stage: Stage, run: () => Promise<Result>): Promise<Result> {
    const [before, counted] = [performance.now(), this.counted];
    const result = await run();
    this.spent[stage] += performance.now() - before - (this.counted - counted);
    return result;
  }

  count(stage: Stage, run: () => void): void {
    const before = performance.now();
    run();
    const elapsed = performance.now() - before;
    this.spent[stage] += elapsed;
    this.counted += elapsed;
  }

  read(): Timings {
    return { total: performance.now() - this.start, ...this.spent };
  }
}
