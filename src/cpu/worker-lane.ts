import { startThread } from '#platform';
import { DenoiseError, messageOf } from '../errors.js';
import type { Thread } from '../thread.js';
import { awaited, type Work } from '../work.js';
import type { Order } from './machine.js';
import type { Report } from './worker.js';
import script from './worker.js?script';

/** One worker. It keeps a process alive only while something waits for it. */
export class WorkerLane {
  private readonly reports: Report[] = [];
  private wake?: () => void;
  private readonly thread: Thread;

  constructor() {
    const hear = (report: unknown): void => {
      this.reports.push(report as Report);
      this.wake?.();
    };
    this.thread = startThread(script, hear, (error) => hear({ error }));
  }

  /** Rejects if the worker could not start. */
  async started(): Promise<void> {
    const report = await this.next();
    if (report !== 0) throw (report as { error: unknown }).error;
  }

  *run(order: Order): Work<ArrayBuffer[]> {
    // A view would take its whole buffer along.
    const inputs = order.inputs.map(([address, bytes]) => [address, bytes.slice()] as const);
    const buffers = inputs.map(([, { buffer }]) => buffer);
    this.thread.post({ ...order, inputs }, buffers);
    for (;;) {
      const report = yield* awaited(this.next());
      if (Array.isArray(report)) return report;
      if (typeof report === 'number') yield report;
      else {
        const message = `A worker failed (${messageOf(report.error)}). Lower memoryBudget, or denoise the data in parts.`;
        throw new DenoiseError('out-of-memory', message, { cause: report.error });
      }
    }
  }

  stop(): void {
    this.thread.stop();
    this.reports.push({ error: new Error('it was stopped') });
    this.wake?.();
  }

  private async next(): Promise<Report> {
    this.thread.hold(true);
    if (this.reports.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
    this.thread.hold(false);
    return this.reports.shift()!;
  }
}
