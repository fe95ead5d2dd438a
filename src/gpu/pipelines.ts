import { specialise, type Constants, type Shader } from './shader.js';

export interface Kernel {
  readonly shader: Shader;
  readonly constants: Constants;
}

function keyOf({ shader, constants }: Kernel): string {
  return shader.name + JSON.stringify(constants);
}

/** Compiled pipelines for one device, by shader and constants. */
export class Pipelines {
  private readonly compute = new Map<string, GPUComputePipeline>();
  private readonly render = new Map<string, GPURenderPipeline>();

  constructor(private readonly device: GPUDevice) {}

  /** Compiles whatever is missing, in parallel and without stalling the device's queue. */
  async compile(kernels: readonly Kernel[]): Promise<void> {
    const distinct = new Map(kernels.map((kernel) => [keyOf(kernel), kernel]));
    const missing = [...distinct].filter(([key]) => !this.compute.has(key));
    await Promise.all(
      missing.map(async ([key, kernel]) =>
        this.compute.set(key, await this.device.createComputePipelineAsync(this.describe(kernel))),
      ),
    );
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
