// From the blocks' features to the noise, by four small perceptrons. training/estimator.py is the same, and describes them.
import { clamp, sigmoid } from '../../math/scalar.js';
import { runGraph } from '../../graph/evaluate-cpu.js';
import { inputNode } from '../../graph/node.js';
import { lookUp } from '../../math/interpolate.js';
import { rootMeanSquare } from '../../math/statistics.js';
import type { Model } from '../../network/model.js';
import { applyNetwork } from '../../network/network.js';
import { within, type Work } from '../../work.js';
import { OCTAVES } from '../model.js';
import type { Survey } from './features.js';
import { FEATURES, LEVELS, RINGS } from './reading.js';

const [HEADS, VALUES, HIDDEN, SUMMARY] = [4, 12, 64, 8];
const [KNOTS, WAVES] = [8, 4];
/** The ring that is a first guess at each octave, and the one that all levels are measured against. */
const GUESSES = [5, 3, 1, 0];
const REFERENCE = 4;
const VOTE_RADII = [0.8, 2.5];
/** As the chance of noise rises between these, the level rises from nothing to all of it. */
const [UNLIKELY, LIKELY] = [0.12, 0.5];

/** The noise at a block is levels × curve × map. */
export interface Estimate {
  /** By opponent component and octave, in the data's units. All are 0 if the picture is clean. */
  readonly levels: number[][];
  /** At even steps over the survey's range of brightness. */
  readonly curve: number[];
  /** Its value at each measured block. */
  readonly byBrightness: number[];
  /** For each cell of the survey's grid. */
  readonly map: number[];
}

type Plane = Float32Array;

/** A number stands for a plane of that value. The outputs' planes are returned one after another. */
function* perceive(
  model: Model,
  role: string,
  inputs: (Plane | number)[],
  count: number,
  widths: number[],
): Work<Plane[]> {
  const input = inputNode(count, 1, inputs.length);
  const samples = new Float32Array(count * inputs.length);
  inputs.forEach((each, at) =>
    typeof each === 'number' ? samples.fill(each, at * count, (at + 1) * count) : samples.set(each, at * count),
  );
  const outputs = yield* within(0, 0, runGraph(input, samples, applyNetwork(model, role, [input], widths)));
  return outputs.flatMap((output) => planesOf(output, count));
}

function planesOf(samples: Float32Array, count: number): Plane[] {
  return Array.from({ length: samples.length / count }, (_, at) => samples.subarray(at * count, (at + 1) * count));
}

/** Returns a function that takes a plane's mean, weighted by the softmax of the scores. */
function attend(scores: Plane): (values: Plane) => number {
  const most = Math.max(...scores);
  const weights = scores.map((score) => Math.exp(3 * (score - most)));
  const total = weights.reduce((sum, weight) => sum + weight);
  return (values) => {
    let sum = 0;
    for (let at = 0; at < weights.length; at++) sum += weights[at] * values[at];
    return sum / total;
  };
}

/** Adds a Gaussian of height 1 at each block, times its value, to the grid. */
function spread(grid: Float64Array, values: Plane, { columns, rows, cells }: Survey, radius: number): void {
  const reach = Math.ceil(4 * radius);
  const taps = Array.from({ length: reach + 1 }, (_, at) => Math.exp(-((at / radius) ** 2) / 2));
  const alongRows = new Float64Array(grid.length);
  cells.forEach((cell, at) => {
    const x = cell % columns;
    for (let step = -Math.min(x, reach); step <= Math.min(columns - 1 - x, reach); step++)
      alongRows[cell + step] += taps[Math.abs(step)] * values[at];
  });
  alongRows.forEach((value, cell) => {
    const y = Math.floor(cell / columns);
    for (let step = -Math.min(y, reach); step <= Math.min(rows - 1 - y, reach); step++)
      grid[cell + step * columns] += taps[Math.abs(step)] * value;
  });
}

/** Each block votes for a factor on the noise around it. Where none does, the factor is 1. */
function countVotes([votes, ...confidences]: Plane[], survey: Survey): number[] {
  const [totals, weights] = [0, 1].map(() => new Float64Array(survey.columns * survey.rows).fill(1));
  const factors = votes.map((vote) => 16 * sigmoid(2 * clamp(vote, -4, 2) - Math.log(15)));
  confidences.forEach((confidence, at) => {
    const weight = confidence.map((value) => Math.exp(2 * Math.min(value, 4) - 3));
    spread(weights, weight, survey, VOTE_RADII[at]);
    spread(
      totals,
      weight.map((value, block) => value * factors[block]),
      survey,
      VOTE_RADII[at],
    );
  });
  return Array.from(totals, (total, cell) => total / weights[cell]);
}

export function* runEstimator(model: Model, survey: Survey): Work<Estimate> {
  const count = survey.cells.length;
  const planes = planesOf(survey.features, count);
  // Only a frame of video has changes, and only a still has votes.
  const [levels, ratios, changes] = [planes.slice(0, LEVELS), planes.slice(LEVELS, FEATURES), planes.slice(FEATURES)];

  const halved = levels.map((plane) => plane.map((value) => value / 2));
  const quietMeans = (yield* perceive(model, 'quiet', [...halved, ...ratios, ...changes], count, [3])).map(attend);
  const quiet = levels.map((plane, at) => quietMeans[Math.floor(at / RINGS) % 3](plane));
  const context = [...quiet, survey.contrast - 3].map((value) => (value - quiet[REFERENCE]) / 2);

  const excess = levels.map((plane, at) => plane.map((value) => clamp(value - quiet[at], -4, 4)));
  const found = yield* perceive(model, 'blocks', [...excess, ...ratios, ...context, ...changes], count, [
    HIDDEN,
    HEADS * (1 + VALUES),
  ]);
  const [hidden, heads] = [found.splice(0, HIDDEN), found.splice(0, HEADS).map(attend)];
  const pooled = found.map((plane, at) => heads[Math.floor(at / VALUES)](plane));

  const widths = [3 * OCTAVES + WAVES + 1 + SUMMARY];
  const whole = (yield* perceive(model, 'spectrum', [...pooled, ...context], 1, widths)).map(([value]) => value);
  const [corrections, waves, [logOdds], summary] = [3 * OCTAVES, WAVES, 1, SUMMARY].map((n) => whole.splice(0, n));
  const confidence = clamp((sigmoid(3 * logOdds) - UNLIKELY) / (LIKELY - UNLIKELY), 0, 1);

  const map = model.networks.votes
    ? countVotes(yield* perceive(model, 'votes', [...hidden, ...summary], count, [1 + VOTE_RADII.length]), survey)
    : survey.cells.map(() => 1);
  const curve = Array.from({ length: KNOTS }, (_, knot) =>
    Math.exp(
      waves.reduce((sum, wave, at) => sum + (wave * Math.cos((Math.PI * (at + 1) * (knot + 0.5)) / KNOTS)) / 2, 0),
    ),
  );
  const byBrightness = Array.from(planes[FEATURES - 1], (value) => lookUp(curve, (value / 2) * (KNOTS - 1)));
  // The levels are those of the typical block.
  const mapSize = rootMeanSquare(survey.cells.map((cell) => map[cell]));
  const curveSize = rootMeanSquare(survey.cells.map((cell, at) => (map[cell] / mapSize) * byBrightness[at]));
  return {
    levels: [0, 1, 2].map((component) =>
      GUESSES.map(
        (ring, octave) =>
          confidence *
          survey.unit *
          Math.exp(quiet[RINGS * component + ring] + corrections[OCTAVES * component + octave]),
      ),
    ),
    curve: curve.map((value) => value / curveSize),
    byBrightness: byBrightness.map((value) => value / curveSize),
    map: map.map((value) => value / mapSize),
  };
}
