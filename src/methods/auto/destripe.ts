import shader from '../../../shaders/methods/auto/destripe.wgsl';
import { gridGroups, type GpuPlanes, type Program } from '../../gpu/program.js';
import { measureStripes } from '../../noise/stripes.js';
import { createBasis, mapBands } from '../../raster/colour.js';
import type { Planes } from '../../raster/planes.js';
import type { Box, Tile } from '../../raster/raster.js';
import type { Plan, Problem } from '../method.js';

/** Takes the model's stripes off before the plan runs. Their offsets come from the data, so a filter leaves them. */
export function destriped(plan: Plan, { size, noise: { stripes }, unit, strength }: Problem): Plan {
  if (!stripes || size[2] > 1) return plan;
  const basis = createBasis(
    stripes.rows.map(() => 1),
    1,
  );
  // The columns' and the rows', by band.
  let offsets: Float32Array[][] | undefined;

  const under = ({ corner, size: extent }: Box, band: number): Float32Array[] =>
    offsets!.map((lines, axis) => lines[band].subarray(corner[axis], corner[axis] + extent[axis]));
  const onCpu = (input: Planes, { window }: Tile): Planes => {
    const [width] = input.size;
    const bands = input.bands.map((plane, band) => {
      const [columns, rows] = under(window, band);
      return plane.map((value, at) => value - (columns[at % width] + rows[Math.floor(at / width)]));
    });
    return { ...input, bands };
  };
  const onGpu = (program: Program, input: GpuPlanes, { window }: Tile): GpuPlanes => {
    if (!offsets) return input;
    const [width, height] = input.size;
    const table = stripes.rows.flatMap((_, band) => under(window, band).flatMap((lines) => [...lines]));
    program.dispatch(shader, {
      params: { size: [width, height] },
      bind: { offsets: program.table(table), planes: input.buffer },
      groups: gridGroups(width, height, input.bands),
      cost: 3 * input.buffer.bytes,
    });
    return input;
  };
  return {
    ...plan,
    *learn(read) {
      offsets = [stripes.columns, stripes.rows].map((levels, axis) => {
        const scaled = levels.map((level) => level / unit);
        const lines = measureStripes((box) => mapBands(read(box), basis.forward), size, axis as 0 | 1, scaled);
        const bands = lines.map((each) => Float32Array.from(each, (offset) => Math.min(strength, 1) * offset));
        return [...mapBands({ size: [size[axis], 1, 1], bands }, basis.inverse).bands];
      });
      if (plan.learn) yield* plan.learn(read);
    },
    cpu: (input, tile) => plan.cpu(onCpu(input, tile), tile),
    gpu: (program, input, tile) => plan.gpu(program, onGpu(program, input, tile), tile),
  };
}
