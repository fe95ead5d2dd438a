/** A step that asks the driver of the work what it has to offer. */
interface Request {
  offer?: unknown;
}

/** Long CPU work, cut into steps of a few milliseconds. Each step yields the fraction done so far, or a promise to wait for. */
export type Work<Result = void> = Generator<number | Promise<unknown> | Request, Result, void>;

/** What was given to `drive`, if anything. It spares every method passing that down to the parts that it calls. */
export function* offered<Offer>(): Work<Offer | undefined> {
  const request: Request = {};
  yield request;
  return request.offer as Offer | undefined;
}

/** As `await`, within work. */
export function* awaited<Result>(promise: Promise<Result>): Work<Result> {
  let result!: Result;
  yield promise.then((value) => (result = value));
  return result;
}

/** Runs `work` as the stretch from `from` to `to` of a larger job's progress. */
export function* within<Result>(from: number, to: number, work: Work<Result>): Work<Result> {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    yield typeof step.value === 'number' ? from + (to - from) * step.value : step.value;
  }
}

/** Runs short work, which waits for nothing, to its end at once. */
export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Lets the event loop turn. Timers would do it too, but browsers slow them to a crawl in hidden tabs. */
export function pause(): Promise<void> {
  return new Promise((resolve) => {
    // Deno's messages starve its timers.
    if (typeof globalThis.setImmediate === 'function') return void globalThis.setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

const SLICE_MILLISECONDS = 12;

/** Runs `work` to its end without freezing the page. `checkpoint` stops it by throwing. */
export async function drive<Result>(
  work: Work<Result>,
  checkpoint: (done: number) => void,
  offer?: unknown,
): Promise<Result> {
  let deadline = performance.now() + SLICE_MILLISECONDS;
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    if (step.value instanceof Promise) await step.value;
    else if (typeof step.value !== 'number') step.value.offer = offer;
    else if (performance.now() > deadline) {
      await pause();
      checkpoint(step.value);
      deadline = performance.now() + SLICE_MILLISECONDS;
    }
  }
}
