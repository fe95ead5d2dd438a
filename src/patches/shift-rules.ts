// Shift-wise accumulation with a method's own formula for the weight, on images and signals.
import nestedShader from '../../shaders/patches/row-nested.wgsl';
import type { Shader } from '../gpu/shader.js';
import { createPlanes, type Planes } from '../raster/planes.js';
import type { Work } from '../work.js';
import type { RowWindow } from './shifts-gpu.js';
import { padFeature, type ShiftWeights } from './shifts.js';

/** A weight, from the windowed sum of squared differences and the last feature at either end of the pair. */
export type WeightRule = (distance: number, own: number, other: number) => number;

/** `rule` is WGSL that defines `weightOf`, in place of the one in shaders/patches/weight.wgsl. */
export function withRule(rule: Shader): ShiftWeights['adapt'] {
  return (shader) => ({
    ...shader,
    name: `${shader.name} with ${rule.name}`,
    code: shader.code.replace('fn weightOf', 'fn usualWeightOf') + rule.code,
  });
}

const NESTED_RUN = 32;

/** With this window, the first of each pair of `taps` is the factor on the box of that radius. */
export const nestedBoxes: RowWindow = (program, call, adapt) => {
  const [width, height] = call.params.size as readonly number[];
  program.dispatch(adapt(nestedShader), {
    ...call,
    constants: { ...call.constants, RADIUS: call.params.radius as number, RUN: NESTED_RUN },
    groups: [Math.ceil(width / 32), Math.ceil(height / NESTED_RUN / 4), call.groups[2]],
  });
};

/** Overwrites the squares with their windowed sums, each at its window's first corner. */
function applySeparable(squares: Float64Array, pitch: number, taps: ShiftWeights['taps']): void {
  const radius = taps.length - 1;
  for (const [axis, stride] of [1, pitch].entries()) {
    const half = Float64Array.from(taps, (pair) => pair[axis]);
    for (let at = 0, middle = radius * stride; at < squares.length - 2 * radius * stride; at++, middle++) {
      let total = squares[middle];
      for (let t = 1; t <= radius; t++)
        total += half[t] * (squares[middle - t * stride] + squares[middle + t * stride]);
      squares[at] = total;
    }
  }
}

function applyNested(squares: Float64Array, pitch: number, taps: ShiftWeights['taps']): void {
  const radius = taps.length - 1;
  const wide = pitch + 1;
  const table = new Float64Array(wide * (squares.length / pitch + 1));
  for (let y = 0; y < squares.length / pitch; y++) {
    for (let x = 0, row = 0; x < pitch; x++)
      table[(y + 1) * wide + x + 1] = table[y * wide + x + 1] + (row += squares[y * pitch + x]);
  }
  squares.fill(0);
  for (let k = 1; k <= radius; k++) {
    const [factor, side] = [taps[k][0], 2 * k + 1];
    for (let y = 0; y < squares.length / pitch - 2 * radius; y++) {
      for (let x = 0, top = (y + radius - k) * wide + radius - k, low = top + side * wide; x < pitch - 2 * radius; x++)
        squares[y * pitch + x] +=
          factor * (table[low + x + side] - table[low + x] - table[top + x + side] + table[top + x]);
    }
  }
}

/** The CPU form of `recordShifts` with a rule. The rule takes the place of `slope`, `offset` and `centre`. */
export function* accumulateByRule(
  input: Planes,
  { features, averaged, compared, taps, search, falloff }: ShiftWeights,
  extra: Float32Array,
  rule: WeightRule,
  nested = false,
): Work<Planes> {
  const [width, height] = input.size;
  const radius = taps.length - 1;
  const margin = [search[0] + radius, search[1] + radius, 0] as const;
  const wide = width + 2 * margin[0];
  const padded = features.map((feature) => {
    const plane = new Float64Array(wide * (height + 2 * margin[1]));
    padFeature(input, extra, feature, margin, plane);
    return plane;
  });
  const last = padded.at(-1)!;
  const pitch = width + 2 * radius;
  const squares = new Float64Array(pitch * (height + 2 * radius));
  const sums = Array.from({ length: averaged + 1 }, () => new Float64Array(width * height));
  const weights = new Float64Array(width);

  const addShift = (shift: number, prior: number): void => {
    squares.fill(0);
    for (const plane of padded.slice(...compared)) {
      for (let y = 0, at = 0; y < height + 2 * radius; y++) {
        for (let x = 0, p = (y + search[1]) * wide + search[0]; x < pitch; x++, p++)
          squares[at++] += (plane[p] - plane[p + shift]) ** 2;
      }
    }
    (nested ? applyNested : applySeparable)(squares, pitch, taps);
    for (let y = 0; y < height; y++) {
      const row = (y + margin[1]) * wide + margin[0];
      for (let x = 0; x < width; x++)
        sums[averaged][y * width + x] += weights[x] =
          prior * rule(squares[y * pitch + x], last[row + x], last[row + x + shift]);
      for (let band = 0; band < averaged; band++) {
        const [sum, plane] = [sums[band], padded[band]];
        for (let x = 0; x < width; x++) sum[y * width + x] += weights[x] * plane[row + x + shift];
      }
    }
  };
  for (let dy = -search[1]; dy <= search[1]; dy++) {
    for (let dx = -search[0]; dx <= search[0]; dx++) {
      addShift(dy * wide + dx, Math.exp(-falloff * (dx * dx + dy * dy)));
      yield (dy + search[1] + (dx + search[0] + 1) / (2 * search[0] + 1)) / (2 * search[1] + 1);
    }
  }
  const result = createPlanes(input.size, averaged + 1);
  result.bands.forEach((plane, band) => plane.set(sums[band]));
  return result;
}
