// A worker's whole script. It is bundled into a string, so that an app has no file to serve and no bundler to set up.
import { Machine, type Order } from './machine.js';

/** The fraction done, the outputs, or what went wrong. The first that a worker sends is 0, to say that it has started. */
export type Report = number | ArrayBuffer[] | { readonly error: unknown };

const REPORT_MILLISECONDS = 25;

/** The worker's end of its channel, which the platform defines ahead of this script. */
declare const port: MessagePort;

const report = (message: Report): void => port.postMessage(message, Array.isArray(message) ? message : []);
let machine: Machine | undefined;

port.onmessage = ({ data }: MessageEvent<Order>): void => {
  try {
    const steps = (machine ??= new Machine()).run(data);
    for (let due = performance.now() + REPORT_MILLISECONDS; ;) {
      const { done, value } = steps.next();
      if (done) return report(value);
      if (performance.now() < due) continue;
      report(value);
      due = performance.now() + REPORT_MILLISECONDS;
    }
  } catch (error) {
    report({ error });
  }
};
report(0);
