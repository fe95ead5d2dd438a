// A U-Net's result depends on where its coarse grids fall, so the mean over two placings has less error than either.
import { combine } from '../../graph/pointwise.js';
import { framed } from '../../ops/frame/cpu.js';
import { recordFramed } from '../../ops/frame/gpu.js';
import { perAxis, type Size, type Tile } from '../../raster/raster.js';
import type { GpuPlanes } from '../../gpu/program.js';
import { applyPlan, formsOf, widened } from '../common/graphs.js';
import type { Method, Plan } from '../method.js';

/** In pixels. It moves the grids of 2, 4 and 8 alike. */
const OFFSET = 3;

const withMargin = (size: Size): Size => perAxis((axis) => size[axis] + (axis < 2 ? 2 * OFFSET : 0));

/** The corner stays, which misplaces a map of the noise by far less than one of its cells. */
const enlarged = ({ window, core }: Tile): Tile => ({ window: { ...window, size: withMargin(window.size) }, core });

/** Runs a plan on the tile with a mirrored margin, and cuts that off again. */
function displaced(plan: Plan): Plan {
  return {
    ...plan,
    *cpu(input, tile) {
      return framed(yield* plan.cpu(framed(input, withMargin(input.size)), enlarged(tile)), input.size);
    },
    gpu(program, input, tile) {
      const reframe = (source: GpuPlanes, size: Size): GpuPlanes => {
        const result = program.planes(size, source.bands);
        for (let band = 0; band < source.bands; band++) recordFramed(program, [source, band], [result, band]);
        return result;
      };
      return reframe(plan.gpu(program, reframe(input, withMargin(input.size)), enlarged(tile)), input.size);
    },
  };
}

/** The self-ensemble of a network for images. */
export function ensemble(network: Method): Method {
  return {
    ...network,
    plan(problem) {
      const plan = network.plan(problem);
      if (!plan) return undefined;
      return {
        ...plan,
        ...widened(plan, plan.reach[0] + OFFSET),
        ...formsOf({
          build: (noisy, tile) => [
            combine(0.5, applyPlan(plan, noisy, tile), 0.5, applyPlan(displaced(plan), noisy, tile)),
          ],
        }),
      };
    },
  };
}
