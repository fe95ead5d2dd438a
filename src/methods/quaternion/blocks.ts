// The low-rank step of inpainting. The paper takes the whole image as one matrix. Blocks cost far less and fill better.
import shader from '../../../shaders/methods/quaternion/blocks.wgsl';
import { linearGroups } from '../../gpu/program.js';
import { SingularBatch } from '../../ops/singular/gpu.js';
import { SingularShrinker, type Shrinkage } from '../../ops/singular/cpu.js';
import { mirror } from '../../raster/border.js';
import { createPlanes } from '../../raster/planes.js';
import type { Size } from '../../raster/raster.js';
import { refuseVolumes, type Method, type Plan } from '../method.js';

const SIDE = 16;
const SHRINKAGE: Shrinkage = { rows: SIDE, columns: SIDE, parts: 4, penalty: 'laplace', gamma: 2 };
/** As a share of the largest singular value of noise at the iteration's level. Fitted to training images. */
const CUT = 0.1;

export function planBlocks(cut: number, shift: readonly number[]): Plan {
  const gridOf = (size: Size): number[] => shift.map((before, axis) => Math.ceil((size[axis] + before) / SIDE));
  return {
    reach: [SIDE, SIDE, 0],
    alignment: [SIDE, SIDE, 1],
    *cpu({ size, bands }) {
      const [[width, height], [across, down]] = [size, gridOf(size)];
      const result = createPlanes(size, bands.length);
      const shrinker = new SingularShrinker(SHRINKAGE);
      const total = across * down * Math.ceil(bands.length / 3);
      for (let matrix = 0; matrix < total; matrix++) {
        const [left, top] = [
          (matrix % across) * SIDE - shift[0],
          (Math.floor(matrix / across) % down) * SIDE - shift[1],
        ];
        const first = 3 * Math.floor(matrix / across / down);
        const visit = (use: (entry: number, band: number, x: number, y: number) => void): void => {
          for (let band = first; band < Math.min(first + 3, bands.length); band++)
            for (let at = 0; at < SIDE * SIDE; at++)
              use(4 * at + 1 + band - first, band, left + (at % SIDE), top + Math.floor(at / SIDE));
        };
        shrinker.matrix.fill(0);
        visit(
          (entry, band, x, y) => (shrinker.matrix[entry] = bands[band][mirror(y, height) * width + mirror(x, width)]),
        );
        shrinker.shrink(cut);
        visit((entry, band, x, y) => {
          if (x >= 0 && y >= 0 && x < width && y < height) result.bands[band][y * width + x] = shrinker.shrunk[entry];
        });
        yield matrix / total;
      }
      return result;
    },
    gpu(program, { size, bands, buffer }) {
      const blocks = gridOf(size);
      const result = program.planes(size, bands);
      const batch = new SingularBatch(program, SHRINKAGE, blocks[0] * blocks[1] * Math.ceil(bands / 3));
      batch.forEach((first, count) => {
        const move = (restoring: boolean): void =>
          program.dispatch(shader, {
            params: { size: size.slice(0, 2), shift, blocks, bands, first, count, cut, restoring: Number(restoring) },
            bind: {
              planes: restoring ? result.buffer : buffer,
              matrices: restoring ? batch.shrunk : batch.matrices,
              cuts: batch.cuts,
            },
            groups: linearGroups(4 * SIDE * SIDE * count),
            cost: 200 * SIDE * SIDE * count,
          });
        move(false);
        batch.shrink(count);
        move(true);
      });
      return result;
    },
  };
}

/** The grid moves at each iteration, so that no seam stays in one place. */
export function quaternionBlocks(iteration: number): Method {
  const shift = [(7 * iteration) % SIDE, (11 * iteration) % SIDE];
  return {
    name: 'quaternion-blocks',
    plan({ size, level, sigma }) {
      refuseVolumes('inpaint', size);
      return planBlocks(CUT * level * 2 * Math.sqrt(SIDE * Math.min(sigma.length, 3)), shift);
    },
  };
}
