// Pools the comparisons, and turns them into the frame's noise. One workgroup.
// #include "estimator.wgsl"
// #include "perceptron.wgsl"
// #include "state.wgsl"

const WAVES = 4;
const UNLIKELY = 0.12;
const LIKELY = 0.5;

@group(0) @binding(4) var<storage, read_write> noise: Noise;

fn levelsOf(component: i32) -> vec4f {
  let guesses = RINGS * component + vec4i(5, 3, 1, 0);
  var logarithms: vec4f;
  for (var octave = 0; octave < 4; octave++) {
    logarithms[octave] = frame.quiet[guesses[octave]] + values[4 * component + octave];
  }
  return exp(logarithms);
}

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  if (lane < HEADS * VALUES) {
    values[lane] = attend(lane / VALUES, HEADS + lane, false);
  }
  if (lane <= LEVELS) {
    values[HEADS * VALUES + lane] = context(lane);
  }
  perceive(lane, vec4i(HEADS * VALUES + LEVELS + 1, 64, 64, 25));
  if (lane > 0) {
    return;
  }
  for (var knot = 0; knot < KNOTS; knot++) {
    let waves = cos(radians(180) * vec4f(1, 2, 3, 4) * (f32(knot) + 0.5) / KNOTS);
    noise.curve[knot] = exp(dot(waves, vec4f(values[12], values[13], values[14], values[15])) / 2);
  }
  var squares = 0.0;
  for (var which = 0; which < params.count; which++) {
    let position = blocks[which].features[FEATURES - 1] / 2 * (KNOTS - 1);
    let knot = min(i32(position), KNOTS - 2);
    let gain = mix(noise.curve[knot], noise.curve[knot + 1], position - f32(knot));
    squares += gain * gain;
  }
  for (var knot = 0; knot < KNOTS; knot++) {
    noise.curve[knot] *= inverseSqrt(squares / f32(params.count));
  }
  let chance = 1 / (1 + exp(-3 * clamp(values[12 + WAVES], -9, 9)));
  let size = frame.unit * saturate((chance - UNLIKELY) / (LIKELY - UNLIKELY));
  noise.luma = size * levelsOf(0);
  noise.chroma = size * sqrt((levelsOf(1) * levelsOf(1) + levelsOf(2) * levelsOf(2)) / 2);
  noise.range = vec2f(frame.darkest, frame.span);
  noise.evidence = 1 + frame.hasLast;
}
