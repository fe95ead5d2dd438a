import { specialise, type Constants, type Shader } from './shader.js';

export interface Kernel {
  readonly shader: Shader;
  readonly constants: Constants;
}

export function keyOf({ shader, constants }: Kernel): string {
  return shader.name + JSON.stringify(constants);
}

/** Compiled pipelines for one device, by shader and constants. */
export class Pipelines {
  private readonly compute = new Map<string, GPUComputePipeline>();
  private readonly compiling = new Map<string, Promise<unknown>>();
  private readonly render = new Map<string, GPURenderPipeline>();

  constructor(private readonly device: GPUDevice) {}

  has(kernels: readonly Kernel[]): boolean {
    return kernels.every((kernel) => this.compute.has(keyOf(kernel)));
  }

  /** Compiles whatever is missing, in parallel and without stalling the device's queue. */
  async compile(kernels: readonly Kernel[]): Promise<void> {
    const { compute, compiling } = this;
    const pending = kernels.map((kernel) => {
      const key = keyOf(kernel);
      if (!compute.has(key) && !compiling.has(key)) {
        const made = this.device.createComputePipelineAsync(this.describe(kernel));
        compiling.set(
          key,
          made.then((pipeline) => compute.set(key, pipeline)).finally(() => compiling.delete(key)),
        );
      }
      return compiling.get(key);
    });
    await Promise.all(pending);
  }

  /** A compute pipeline, created on the spot if it was not compiled ahead. */
  get(kernel: Kernel): GPUComputePipeline {
    const key = keyOf(kernel);
    if (!this.compute.has(key)) this.compute.set(key, this.device.createComputePipeline(this.describe(kernel)));
    return this.compute.get(key)!;
  }

  getRender(kernel: Kernel, format: GPUTextureFormat): GPURenderPipeline {
    const key = keyOf(kernel) + format;
    if (!this.render.has(key)) {
      const { label, layout, compute: stage } = this.describe(kernel);
      const fragment = { ...stage, targets: [{ format }] };
      this.render.set(key, this.device.createRenderPipeline({ label, layout, vertex: stage, fragment }));
    }
    return this.render.get(key)!;
  }

  private describe({ shader, constants }: Kernel): GPUComputePipelineDescriptor {
    const label = `webgpu-denoise ${shader.name}`;
    const module = this.device.createShaderModule({ label, code: specialise(shader, constants) });
    return { label, layout: 'auto', compute: { module } };
  }
}
