import { DenoiseError, messageOf } from '../errors.js';
import { requestDevice } from '../gpu/device.js';
import { Gpu } from '../gpu/gpu.js';
import { Pool } from '../gpu/pool.js';
import type { Target } from '../gpu/program.js';
import type { DenoiserOptions } from './types.js';

/** Chooses between GPU and CPU, and owns what the choice brings with it. */
export class Backend {
  readonly memoryBudget: number;
  /** Absent on the CPU. */
  active?: { readonly gpu: Gpu; readonly pool: Pool };
  fallbackReason?: string;

  constructor(
    private readonly options: DenoiserOptions,
    private readonly target?: Partial<Target>,
  ) {
    this.memoryBudget = options.memoryBudget ?? 256 * 2 ** 20;
  }

  /** Finds a device if there is none yet, or if one of our own was lost. */
  async connect(): Promise<void> {
    const { backend = 'auto', device } = this.options;
    if (backend === 'cpu' || backend === 'reference' || this.fallbackReason) return;
    const lost = this.active?.gpu.lost;
    if (this.active && !lost) return;
    if (lost && device) throw lost;
    this.close();
    try {
      const gpu = new Gpu(device ?? (await requestDevice()), this.target);
      this.active = { gpu, pool: new Pool(gpu.device, this.memoryBudget) };
    } catch (cause) {
      if (backend === 'gpu')
        throw new DenoiseError('no-gpu', `${messageOf(cause)} (backend 'auto' would use the CPU.)`, { cause });
      this.fallbackReason = messageOf(cause);
    }
  }

  close(): void {
    this.active?.pool.clear();
    if (!this.options.device) this.active?.gpu.device.destroy();
    this.active = undefined;
  }
}
