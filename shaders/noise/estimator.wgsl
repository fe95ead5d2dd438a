// What the estimator's kernels hand on. They follow src/noise/learned/, and src/noise/live/cpu.ts.

const LANES = 64;
const RINGS = 8;
const LEVELS = 3 * RINGS + 3;
const FEATURES = LEVELS + 3 * RINGS + 5;
const CHANGES = RINGS + 2;
const HEADS = 4;
const VALUES = 12;

struct Reading {
  // Mean squares and magnitudes by plane and ring.
  power: array<f32, 4 * RINGS>,
  magnitude: array<f32, 4 * RINGS>,
  gaps: array<f32, 3>,
  middle: array<f32, 5>,
  mean: f32,
  deviation: f32,
  repeats: f32,
  // The least luma and its share of the block, and the greatest and its share.
  extremes: vec4f,
  features: array<f32, FEATURES + CHANGES>,
  // The last perceptron's outputs.
  found: array<f32, HEADS * (1 + VALUES)>,
}

struct Frame {
  unit: f32,
  darkest: f32,
  span: f32,
  black: f32,
  white: f32,
  hasLast: f32,
  // The levels of the blocks that are most like pure noise, and then the contrast.
  quiet: array<f32, LEVELS + 1>,
}

struct Params {
  count: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> blocks: array<Reading>;
@group(0) @binding(2) var<storage, read_write> frame: Frame;

// One of the frame's quiet levels, over the reference ring's.
fn context(at: i32) -> f32 {
  return (frame.quiet[at] - frame.quiet[4]) / 2;
}

// The mean of a feature or of an output over the blocks, weighted by the softmax of another output.
fn attend(score: i32, value: i32, isFeature: bool) -> f32 {
  var most = blocks[0].found[score];
  for (var which = 1; which < params.count; which++) {
    most = max(most, blocks[which].found[score]);
  }
  var total = vec2f();
  for (var which = 0; which < params.count; which++) {
    let each = select(blocks[which].found[value], blocks[which].features[value], isFeature);
    total += exp(3 * (blocks[which].found[score] - most)) * vec2f(each, 1);
  }
  return total.x / total.y;
}
