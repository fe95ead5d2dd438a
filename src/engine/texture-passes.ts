// A filter's first and last pass for each tile. They are bound afresh each frame, to whatever textures it brings.
import drawShader from '../../shaders/engine/draw-texture.wgsl';
import loadShader from '../../shaders/engine/load-texture.wgsl';
import storeShader from '../../shaders/engine/store-texture.wgsl';
import type { Gpu } from '../gpu/gpu.js';
import { bindByName, encodeSteps, type Step } from '../gpu/link.js';
import type { Kernel } from '../gpu/pipelines.js';
import { gridGroups, type Program, type Table } from '../gpu/program.js';
import { packParams } from '../gpu/shader.js';
import { WORKING_LIMIT } from '../raster/planes.js';
import type { Box, Tile } from '../raster/raster.js';
import { encodingOf, isStorage } from './textures.js';

/** A tile's method, with the bindings that lead into and out of it. */
export interface LinkedTile extends Tile {
  readonly steps: readonly Step[];
  readonly params: GPUBindingResource;
  readonly before: GPUBindingResource;
  /** Absent while surveying. */
  readonly after?: GPUBindingResource;
}

export const rectangle = ({ corner, size }: Box): [number, number, number, number] => [
  corner[0],
  corner[1],
  size[0],
  size[1],
];

/** A `unit` of 0 makes every texel a hole, and so copies the frame exactly. */
export function recordTexelParams(program: Program, { window, core }: Tile, unit: number): Table {
  const limit = Math.min(WORKING_LIMIT * unit, 1e38);
  return program.table(
    packParams(loadShader, { window: rectangle(window), core: rectangle(core), unit: unit || 1, limit }),
  );
}

export class TexturePasses {
  constructor(
    private readonly gpu: Gpu,
    private readonly alpha: boolean,
    /** Which of red, green and blue may change. */
    private readonly noisy: readonly boolean[],
  ) {}

  kernels(input: GPUTextureFormat, output: GPUTextureFormat): Record<'load' | 'store' | 'draw', Kernel> {
    const reading = { ...encodingOf(input), ALPHA: this.alpha };
    const writing = { ...reading, NOISY: `vec3(${this.noisy.join()})` };
    return {
      load: { shader: loadShader, constants: reading },
      store: { shader: storeShader, constants: { ...writing, Destination: `texture_storage_2d<${output},write>` } },
      draw: { shader: drawShader, constants: writing },
    };
  }

  encode(encoder: GPUCommandEncoder, tiles: readonly LinkedTile[], input: GPUTexture, output: GPUTexture): void {
    const { pipelines } = this.gpu;
    const { load, store, draw } = this.kernels(input.format, output.format);
    const [source, destination] = [input, output].map((texture) => texture.createView({ mipLevelCount: 1 }));
    for (const { window, core, steps, params, before, after } of tiles) {
      encodeSteps(encoder, [this.step(load, window, { params, source, planes: before }), ...steps]);
      if (!after) continue;
      const result = { params, source, planes: after };
      if (isStorage(output)) {
        encodeSteps(encoder, [this.step(store, core, { ...result, destination })]);
        continue;
      }
      const pipeline = pipelines.getRender(draw, output.format);
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view: destination, loadOp: 'load', storeOp: 'store' }],
      });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindByName(this.gpu.device, pipeline, draw.shader, result));
      pass.setScissorRect(...rectangle(core));
      pass.draw(3);
      pass.end();
    }
  }

  private step(kernel: Kernel, { size }: Box, resources: Record<string, GPUBindingResource>): Step {
    const pipeline = this.gpu.pipelines.get(kernel);
    return {
      pipeline,
      bindGroup: bindByName(this.gpu.device, pipeline, kernel.shader, resources),
      groups: gridGroups(size[0], size[1]),
      cost: 0,
    };
  }
}
