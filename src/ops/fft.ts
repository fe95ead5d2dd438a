import shader from '../../shaders/ops/fft.wgsl';
import { fftRoom, fftSteps, roots } from '../math/fft.js';
import { gridGroups, type BufferSpec, type Program } from '../gpu/program.js';
import { floatArray } from '../gpu/shader.js';

export interface GpuFft {
  /** Two buffers with room for the planes, which transforms go back and forth between. */
  readonly buffers: readonly BufferSpec[];
  other(buffer: BufferSpec): BufferSpec;
  /** Transforms the first `planes` in one of the buffers, and returns the one that then holds them. */
  record(source: BufferSpec, planes: number): BufferSpec;
}

/** The GPU form of `createFft`, for up to `most` planes at once. */
export function createGpuFft(program: Program, width: number, height: number, most: number): GpuFft {
  const steps = [width, height].map((length) => fftSteps(length, 16));
  const buffers = [0, 1].map(() => program.buffer(8 * most * fftRoom(width, height, steps)));
  const other = (buffer: BufferSpec): BufferSpec => buffers[Number(buffer === buffers[0])];
  const tables = steps.map((list) => {
    const twiddles = program.table([...roots(list.find((step) => 'radix' in step)?.length ?? 1)]);
    return list.map((step) => ('radix' in step ? twiddles : program.table([...step.factors])));
  });
  const record = (start: BufferSpec, planes: number): BufferSpec => {
    let source = start;
    steps.forEach((list, axis) =>
      list.forEach((step, at) => {
        const {
          length,
          radix = 1,
          done = 1,
          to = length,
          conjugate = false,
        } = { radix: undefined, done: undefined, to: undefined, conjugate: undefined, ...step };
        const lines = axis ? width : height;
        const unity = [...roots(radix)].map((value) => (Math.abs(value) < 1e-9 ? 0 : value));
        program.dispatch(shader, {
          constants: { RADIX: radix, HALF: radix >> 1, ROOTS: floatArray(unity), DOWN: axis === 1 },
          params: { lines, before: length, after: to, done, sign: conjugate ? -1 : 1 },
          bind: { factors: tables[axis][at], source, result: other(source) },
          groups: axis ? gridGroups(lines, to / radix, planes) : gridGroups(to / radix, lines, planes),
          cost: 60 * lines * to * planes,
        });
        source = other(source);
      }),
    );
    return source;
  };
  return { buffers, other, record };
}
