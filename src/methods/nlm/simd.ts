// cpu.ts's division, polish and change of basis, in SIMD. It gives the reasons.
import { total, type Vec } from '../../cpu/assembler.js';
import type { Lane } from '../../cpu/lane.js';
import { Task } from '../../cpu/task.js';
import { bandTerms, indices, recordGather } from '../../ops/gather-simd.js';
import { recordPointwise, type Formula } from '../../ops/pointwise-simd.js';
import { mirror } from '../../raster/border.js';
import type { Planes } from '../../raster/planes.js';
import { volumeOf } from '../../raster/raster.js';
import type { Work } from '../../work.js';
import type { Finish } from './finish.js';

const TAPS = [1, 2, 1, 2, 4, 2, 1, 2, 1].map((tap) => tap / 16);

const QUOTIENT: Formula = { name: 'divide', of: ([sum, weight]) => sum.over(weight) };
const POLISHED: Formula = {
  name: 'polish',
  of([weight, ...window], [residual], body) {
    // Measured from the middle sample, so that f32 keeps the variance.
    const steps = window.map((sample) => body.let(sample.minus(window[4])));
    const mean = (values: Vec[]): Vec => total(values.map((value, at) => value.times(TAPS[at])));
    const shift = body.let(mean(steps));
    const variance = mean(steps.map((step) => step.times(step)))
      .minus(shift.times(shift))
      .max(0);
    const noise = body.let(residual.over(weight).plus(1e-20));
    return window[4].plus(shift.times(noise.over(variance.plus(noise))));
  },
};

export function* resolveSimd(lane: Lane, { size, bands: sums }: Planes, { inverse, residual }: Finish): Work<Planes> {
  const [width, height, depth] = size;
  const [bands, pitch, tall] = [sums.length - 1, width + 2, height + 2];
  const [volume, area] = [volumeOf(size), pitch * tall * depth];
  const task = new Task();
  const source = task.upload(sums);
  const [means, polished, totals] = [bands, bands, 1].map((count) => task.allocate(4 * area * count));
  const rows = indices(
    tall * depth,
    (line) => (Math.floor(line / tall) * height + mirror((line % tall) - 1, height)) * width,
  );
  const columns = indices(pitch, (x) => mirror(x - 1, width));
  recordGather(task, totals, source + 4 * bands * volume, { rows, columns });
  for (let band = 0; band < bands; band++) {
    const [plane, middle] = [means + 4 * band * area, 4 * (pitch + 1)];
    recordGather(task, plane, source + 4 * band * volume, { rows, columns });
    recordPointwise(task, QUOTIENT, plane, area, [plane, totals]);
    if (!residual) continue;
    const window = TAPS.map((_, at) => plane + 4 * (Math.floor(at / 3) * pitch + (at % 3)));
    const result = polished + 4 * band * area + middle;
    recordPointwise(
      task,
      POLISHED,
      result,
      area - 2 * (pitch + 1),
      [totals + middle, ...window],
      [residual[bands === 3 ? band : 0]],
    );
  }

  const results = sums.slice(1).map((_, band) => {
    recordGather(task, source + 4 * band * volume, residual ? polished : means, {
      rows: indices(height * depth, (line) => (Math.floor(line / height) * tall + (line % height) + 1) * pitch),
      columns: indices(width, (x) => x + 1),
      terms: bandTerms(inverse, bands, band, area),
    });
    return [source + 4 * band * volume, 4 * volume] as const;
  });
  return { size, bands: (yield* lane.run(task, results)).map((bytes) => new Float32Array(bytes)) };
}
