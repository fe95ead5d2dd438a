import { awaitSoftware } from '#platform';
import { startTable } from './table.js';

interface Call {
  pipeline: GPUComputePipeline;
  bindGroup: GPUBindGroup;
  groups: [number, number?, number?];
}

/** Holds back a device's dispatches, to run them later one at a time. */
export class KernelClock {
  private readonly calls: Call[] = [];
  private readonly createEncoder: () => GPUCommandEncoder;

  constructor(private readonly device: GPUDevice) {
    this.createEncoder = device.createCommandEncoder.bind(device);
    const call = {} as Call;
    const recorder = {
      setPipeline: (pipeline: GPUComputePipeline) => (call.pipeline = pipeline),
      setBindGroup: (_: number, bindGroup: GPUBindGroup) => (call.bindGroup = bindGroup),
      dispatchWorkgroups: (...groups: Call['groups']) => this.calls.push({ ...call, groups }),
      end: () => {},
    };
    device.createCommandEncoder = () => Object.assign(this.createEncoder(), { beginComputePass: () => recorder });
  }

  /** Prints each kernel's time, and how much longer its first run took, which is where lavapipe compiles. */
  async report(): Promise<void> {
    const [first, second] = [await this.replay(), await this.replay()];
    const row = startTable(['Kernel', 'Dispatches', 'Compile, ms', 'Run, ms'], 50);
    for (const [pipeline, time] of second) {
      const count = this.calls.filter((call) => call.pipeline === pipeline).length;
      row(
        pipeline.label.split(' ').at(-1)!,
        count,
        Math.max(first.get(pipeline)! - time, 0).toFixed(0),
        time.toFixed(1),
      );
    }
  }

  private async replay(): Promise<Map<GPUComputePipeline, number>> {
    const times = new Map<GPUComputePipeline, number>();
    for (const { pipeline, bindGroup, groups } of this.calls) {
      const encoder = this.createEncoder();
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindGroup);
      pass.dispatchWorkgroups(...groups);
      pass.end();
      const start = performance.now();
      this.device.queue.submit([encoder.finish()]);
      await awaitSoftware(this.device.queue.onSubmittedWorkDone());
      times.set(pipeline, (times.get(pipeline) ?? 0) + performance.now() - start);
    }
    return times;
  }
}
