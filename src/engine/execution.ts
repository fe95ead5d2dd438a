import { sum } from '../math/statistics.js';
import type { Copy } from '../gpu/copy.js';
import { BUFFER, MAP } from '../gpu/flags.js';
import type { Gpu } from '../gpu/gpu.js';
import { link, type Linked } from '../gpu/link.js';
import { bufferOf, type Pool } from '../gpu/pool.js';
import { bufferSpec, type BufferSpec, type Program } from '../gpu/program.js';
import { Submits } from '../gpu/submit.js';
import type { Stopwatch } from './timings.js';

export interface GpuRun {
  readonly gpu: Gpu;
  readonly pool: Pool;
  readonly memoryBudget: number;
  readonly stopwatch: Stopwatch;
}

/** Dawn takes larger writes through memory that it allocates afresh, which costs several times the copy. */
const WRITE_BYTES = 2 ** 21;

const totalBytes = (copies: readonly Copy<unknown>[]): number => sum(copies.map(([, bytes]) => bytes));

/** A program with the means to fill its inputs and take its outputs. */
export class Execution {
  /** The buffers that its outputs may leave by. */
  readonly exits: readonly BufferSpec[];
  /** The one that large inputs may come by. */
  readonly entrance?: BufferSpec;

  /** Executions that overlap share `exits`, which must be large enough, or say how many to make. */
  constructor(
    readonly program: Program,
    readonly inputs: readonly Copy<BufferSpec>[],
    readonly outputs: readonly Copy<BufferSpec>[],
    exits: readonly BufferSpec[] | number = 1,
  ) {
    const create = (): BufferSpec => bufferSpec(totalBytes(outputs), BUFFER.mapRead | BUFFER.copyTarget);
    this.exits = typeof exits === 'number' ? Array.from({ length: exits }, create) : exits;
    for (const exit of this.exits) program.keep(exit);
    const bytes = totalBytes(inputs);
    if (bytes > WRITE_BYTES) this.entrance = program.buffer(bytes, BUFFER.mapWrite | BUFFER.copySource);
  }

  /** `checkpoint` hears the fraction done, and stops the run by throwing. */
  async run(run: GpuRun, checkpoint: (done: number) => void): Promise<void> {
    const conveyor = new Conveyor(run);
    await conveyor.start(this, checkpoint);
    await conveyor.finish();
  }
}

/**
 * Runs executions one after another without waiting for each, so that the GPU works on one while the host uploads the
 * next and stores the last. They can share all memory but their exits, since a queue runs its work in order.
 */
export class Conveyor {
  private readonly submits: Submits;
  /** The exits that hold results which are yet to be taken. */
  private readonly occupied = new Set<BufferSpec>();
  private samples = new ArrayBuffer(0);

  constructor(private readonly run: GpuRun) {
    this.submits = new Submits(run.gpu);
  }

  async start(
    { program, inputs, outputs, exits, entrance }: Execution,
    checkpoint: (done: number) => void,
  ): Promise<void> {
    const { submits, occupied } = this;
    const { gpu, pool, stopwatch } = this.run;
    if (!gpu.pipelines.has(program.dispatches)) await stopwatch.time('compile', () => gpu.compile(program.dispatches));
    checkpoint(0);
    let linked: Linked | undefined;
    stopwatch.count('upload', () =>
      submits.enqueue(() => {
        const { lease } = (linked = link(gpu, program, pool));
        const copies = inputs.map(([spec, ...rest]) => [bufferOf(lease, spec), ...rest] as const);
        this.upload(copies, entrance && bufferOf(lease, entrance));
      }),
    );
    // Whatever went wrong is reported in its turn.
    if (!linked) return this.finish();
    const { steps, lease } = linked;
    await stopwatch.time('kernel', async () => {
      await submits.run(steps, checkpoint);
      while (outputs.length > 0 && exits.every((exit) => occupied.has(exit))) await submits.retire();
    });
    if (outputs.length === 0) return;
    const exit = exits.find((each) => !occupied.has(each))!;
    occupied.add(exit);
    const parts = outputs.map(([spec, bytes]) => [bufferOf(lease, spec), bytes] as const);
    submits.read(bufferOf(lease, exit), parts, (memory) =>
      stopwatch.count('readback', () => {
        outputs.forEach(([, , use], at) => use(memory, totalBytes(outputs.slice(0, at))));
        occupied.delete(exit);
      }),
    );
  }

  finish(): Promise<void> {
    return this.run.stopwatch.time('kernel', async () => {
      while (await this.submits.retire());
    });
  }

  /** Mapped memory is the cheapest way in, but is never waited for: it is used if it is ready, and made ready for next time. */
  private upload(copies: readonly Copy<GPUBuffer>[], entrance?: GPUBuffer): void {
    if (entrance?.mapState === 'mapped') {
      const { device } = this.run.gpu;
      const [memory, encoder] = [entrance.getMappedRange(), device.createCommandEncoder()];
      copies.forEach(([buffer, bytes, fill], at) => {
        const offset = totalBytes(copies.slice(0, at));
        fill(memory, offset);
        encoder.copyBufferToBuffer(entrance, offset, buffer, 0, bytes);
      });
      entrance.unmap();
      device.queue.submit([encoder.finish()]);
    } else for (const copy of copies) this.write(...copy);
    // It rejects if the buffer goes first, which is no loss.
    if (entrance?.mapState === 'unmapped') entrance.mapAsync(MAP.write).catch(() => {});
  }

  private write(buffer: GPUBuffer, bytes: number, fill: Copy<unknown>[2]): void {
    if (this.samples.byteLength < bytes) this.samples = new ArrayBuffer(bytes);
    fill(this.samples, 0);
    for (let at = 0; at < bytes; at += WRITE_BYTES)
      this.run.gpu.device.queue.writeBuffer(buffer, at, this.samples, at, Math.min(WRITE_BYTES, bytes - at));
  }
}
