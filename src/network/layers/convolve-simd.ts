// A row at a time: the input's rows are copied side by side with their borders, and then eight pixels of four channels
// are summed in registers. That block, its two vectors of samples and a weight just fit the sixteen that x86 has.
import { kernel, Vec } from '../../cpu/assembler.js';
import type { Kernel } from '../../cpu/task.js';
import { areaOf, type SimdForm } from '../../graph/node.js';
import { allocateZeros, indices } from '../../ops/gather-simd.js';
import { fold, SIMD_RUN, type ConvolutionJob } from './convolution-job.js';

const CHANNELS = 4;
const VECTORS = [...Array(SIMD_RUN / 4).keys()];
const LARGEST_FLOAT = 3e38;

// Lengths and places are in bytes.
const ints = [
  'result',
  'source',
  'addend',
  'weights',
  'lines',
  'rows',
  'columns',
  'from',
  'to',
  'width',
  'area',
  'pitch',
  'inputs',
  'channels',
] as const;

const convolveKernel = (side: number, adding: boolean): Kernel =>
  kernel(`convolve ${side} ${adding}`, { ints, floats: ['slope', 'limit'] }, (body, given) => {
    const { result, source, addend, lines, rows, columns, width, area, pitch, inputs, channels, slope, limit } = given;
    const margin = side >> 1;
    const end = body.let(lines.plus(pitch.times(inputs).times(side)));
    body.for(given.from, given.to, 1, (y) => {
      const line = body.let(lines);
      body.for(source, source.plus(area.times(inputs)), area, (plane) =>
        body.for(y, y.plus(side), 1, (tap) => {
          const row = body.let(rows.plus(tap.times(4)).int());
          body.if(row.below(0), () => body.clear(line, pitch));
          body.if(row.above(-1), () => {
            body.add(row, plane);
            body.copy(line.plus(4 * margin), row, width);
            for (let at = 0; at < 2 * margin; at++) {
              const column = columns.int(4 * at);
              body.if(column.above(-1), () =>
                body.store(at < margin ? line : line.plus(width), row.plus(column).int(), 4 * at),
              );
            }
          });
          body.add(line, pitch);
        }),
      );

      body.for(0, width, 4 * SIMD_RUN, (next) => {
        // The last run overlaps the one before.
        const x = body.let(next.min(width.minus(4 * SIMD_RUN)));
        const weights = body.let(given.weights);
        const place = body.let(y.times(width).plus(x));
        body.for(0, channels, CHANNELS, (first) => {
          const sums = Array.from({ length: CHANNELS }, (_, channel) =>
            VECTORS.map(() => body.let(weights.splat(4 * channel))),
          );
          body.add(weights, 4 * CHANNELS);
          // One tap to a turn: V8 puts all of a turn's loads first, and would spill them.
          body.for(x, x.plus(4 * side), 4, (column) =>
            body.for(lines.plus(column), end, pitch, (at) => {
              const samples = VECTORS.map((vector) => body.let(at.vector(16 * vector)));
              sums.forEach((run, channel) => {
                const weight = body.let(weights.splat(4 * channel));
                run.forEach((sum, vector) => body.add(sum, weight.times(samples[vector])));
              });
              body.add(weights, 4 * CHANNELS);
            }),
          );
          sums.forEach((run, channel) =>
            body.if(first.plus(channel).below(channels), () => {
              run.forEach((sum, vector) => {
                if (adding) body.add(sum, addend.plus(place).vector(16 * vector));
                body.store(
                  result.plus(place),
                  sum.max(sum.times(slope)).max(Vec.of(0).minus(limit)).min(limit),
                  16 * vector,
                );
              });
              body.add(place, area);
            }),
          );
        });
      });
    });
  });

const packings = new WeakMap<Float32Array, Float32Array>();

/** For each block of channels: its biases, and then its weights by column, input and row. */
function pack({ channels, side, taps, biases }: ConvolutionJob): Float32Array {
  if (packings.has(taps)) return packings.get(taps)!;
  const count = taps.length / channels;
  const packed = new Float32Array(Math.ceil(channels / CHANNELS) * CHANNELS * (count + 1));
  for (let channel = 0; channel < channels; channel++) {
    const start = (channel - (channel % CHANNELS)) * (count + 1) + (channel % CHANNELS);
    packed[start] = biases?.[channel] ?? 0;
    for (let tap = 0; tap < count; tap++) {
      const turn = ((tap % side) * count + tap - (tap % side)) / side;
      packed[start + CHANNELS * (turn + 1)] = taps[channel * count + tap];
    }
  }
  packings.set(taps, packed);
  return packed;
}

export function convolving(job: ConvolutionJob): SimdForm {
  const { width, height, channels, inputs, side, above, slope, limit, border } = job;
  const margin = side >> 1;
  return (task, [source, addend], result) => {
    // An odd number of cache lines, so that the lines do not compete for the same sets.
    const pitch = 64 * (Math.ceil((width + 2 * margin) / 16) | 1);
    const lines = allocateZeros(task, pitch * inputs * side);
    const shared = {
      ...{ result, source, addend: addend ?? 0, lines, pitch, inputs, channels, slope },
      weights: task.upload(pack(job)),
      rows: task.upload(indices(height + side - 1, (y) => 4 * width * fold(y - above, height, border))),
      columns: task.upload(
        indices(2 * margin, (at) => 4 * fold(at - margin + (at < margin ? 0 : width), width, border)),
      ),
      width: 4 * width,
      area: 4 * areaOf(job),
      limit: Math.min(limit, LARGEST_FLOAT),
    };
    task.split(height, 2 * width * channels * inputs * side ** 2, (from, to) =>
      task.call(convolveKernel(side, addend !== undefined), { ...shared, from, to }),
    );
    task.release(lines);
  };
}
