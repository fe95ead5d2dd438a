import privateShader from '../../shaders/patches/shift-private.wgsl';
import subgroupShader from '../../shaders/patches/shift-subgroup.wgsl';
import workgroupShader from '../../shaders/patches/shift-workgroup.wgsl';
import type { KernelShape } from '../gpu/program.js';
import type { Shader } from '../gpu/shader.js';

/** How shaders/patches/shift-block.wgsl lays its work out. */
export interface BlockShape {
  readonly shader: Shader;
  /** Invocations in a team, and the block of pixels that each holds. */
  readonly lanes: number;
  readonly columns: number;
  readonly rows: number;
  readonly teamsPerGroup: number;
}

/** The values that a block may keep in registers and still leave 8 waves resident on RDNA 2. */
const REGISTER_BUDGET = 108;

/** The shape that suits a device, or undefined if the block would not fit in registers. */
export function blockShape(
  { software, subgroupSize }: KernelShape,
  bands: number,
  radius: number,
): BlockShape | undefined {
  if (bands > 4) return undefined;
  if (!software) {
    // The block and its shifted copy, the sums, and the neighbours' column sums, which compilers fetch all at once.
    const registers = (rows: number): number =>
      2 * bands * (rows + 2 * radius) + rows * (bands + 1) + rows * 2 * radius;
    const rows = [8, 6, 4, 2].find((count) => registers(count) <= REGISTER_BUDGET);
    return rows ? { shader: workgroupShader, lanes: 64, columns: 1, rows, teamsPerGroup: 1 } : undefined;
  }
  // Larger blocks than these gain little and take seconds longer to compile.
  if (subgroupSize >= 8) {
    return { shader: subgroupShader, lanes: subgroupSize, columns: 4, rows: bands > 2 ? 8 : 12, teamsPerGroup: 1 };
  }
  const side = bands > 2 ? 4 : 6;
  const small = bands * (side + 2 * radius) ** 2 <= 400;
  return small
    ? { shader: privateShader, lanes: 1, columns: side + 2 * radius, rows: side, teamsPerGroup: 8 }
    : undefined;
}
