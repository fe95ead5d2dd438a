// Turns the histograms into this frame's noise, says whether it is a cut, and writes the spatial filter's table. Texture
// inflates what a single frame shows, and motion what the residual shows. So the first is followed closely, and scaled
// by its slowly learned ratio to the second. One workgroup, with a lane for each histogram.
// #include "stream.wgsl"
// #include "histograms.wgsl"

const KNOTS = 8;
const LEVELS = 3;
// A frame whose median residual is this many deviations has nothing to do with the last.
const CUT = 2.0;

@group(0) @binding(1) var<storage, read_write> histograms: array<u32>;
@group(0) @binding(2) var<storage, read_write> state: State;
@group(0) @binding(3) var<storage, read_write> noise: array<f32>;

// The lower quartile and the median of each histogram, as deviations. Negative where it is empty.
var<workgroup> levels: array<vec2f, MEASURES>;

fn quantiles(measure: i32) -> vec2f {
  let first = measure * BINS;
  var count = 0.0;
  for (var bin = 1; bin < BINS; bin++) {
    count += f32(histograms[first + bin]);
  }
  let blank = f32(histograms[first]);
  histograms[first] = 0;
  let wanted = count * vec2f(0.25, 0.5);
  var position = vec2f(1.0);
  var below = 0.0;
  for (var bin = 1; bin < BINS; bin++) {
    let here = f32(histograms[first + bin]);
    histograms[first + bin] = 0;
    position += select(vec2f(), clamp((wanted - below) / max(here, 1e-6), vec2f(), vec2f(1.0)), wanted > vec2f(below));
    below += here;
  }
  // Mostly blank is artwork or a screen, whose few busy blocks are not noise.
  if (count <= blank / 3.0) {
    return vec2f(select(0.0, -1.0, blank == 0.0));
  }
  // The lower quartile of a chi-squared variable over its mean (Wilson and Hilferty).
  let spread = 2.0 / (9.0 * array(64.0, 256.0, 16.0)[measure / 2] * f32(1 + measure % 2));
  let bias = vec2f(pow(1.0 - spread - 0.6745 * sqrt(spread), 3.0), 1.0);
  return sqrt(exp2(position / BINS_PER_OCTAVE + LEAST_POWER_LOG) / bias);
}

fn quartiles(measure: i32) -> vec2f {
  return vec2f(levels[2 * measure].x, levels[2 * measure + 1].x);
}

@compute @workgroup_size(MEASURES)
fn main(@builtin(local_invocation_index) lane: u32) {
  levels[lane] = quantiles(i32(lane));
  workgroupBarrier();
  if (lane > 0) {
    return;
  }
  var s = state;
  let spatial = max(quartiles(0), vec2f(LEAST_SIGMA));
  let cut = s.frames == 0.0 || levels[2].y > CUT * s.sigma.x;
  s.spatial = mix(s.spatial, spatial, select(0.3, 1.0, cut));
  if (s.frames == 0.0) {
    s.temporal = vec2f(1.0);
    s.coarse = vec2f(1.0);
  } else if (levels[2].x >= 0.0) {
    let rate = select(max(1.0 / (1.0 + s.settled), 0.1), 0.05, cut);
    let temporal = max(quartiles(1), vec2f(LEAST_SIGMA));
    s.temporal = mix(s.temporal, min(temporal / spatial, vec2f(2.0, 3.0)), rate);
    s.coarse = mix(s.coarse, clamp(quartiles(2) / temporal, vec2f(1.0), vec2f(3.5)), rate);
    s.settled = select(s.settled + 1.0, min(s.settled, 2.0), cut);
  }
  s.sigma = max(select(params.sigma, s.temporal * s.spatial, params.sigma < vec2f()), vec2f(LEAST_SIGMA));
  s.coarse = select(params.coarse, s.coarse, params.coarse < vec2f());
  s.frames = 1.0;
  s.cut = f32(cut);
  state = s;

  for (var knot = 0; knot < KNOTS; knot++) {
    noise[knot] = params.strength;
  }
  for (var i = 0; i < 6 * LEVELS; i++) {
    let part = i32(i / 2 % 3 > 0);
    let level = i / 6;
    // Only the finest level's high harmonics escape the rise of correlated noise.
    let rise = pow(s.coarse[part], select(1.0, 0.5, level == 0 && i % 2 == 1));
    noise[KNOTS + i] = rise * s.sigma[part] / exp2(f32(level));
  }
}
