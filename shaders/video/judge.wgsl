// Brings the state up to this frame: its noise, its exposure, and whether it is a repeat or a cut. One invocation.
// #include "stream.wgsl"
// #include "comparison.wgsl"
// #include "../noise/samples.wgsl"

const STALE = 0.1;
const REPEATED = 0.97;
const UNRELATED = 2.0;
const CUT = 0.8;
const QUAD_SHARES = vec4f(0, 12, 3, 1) / 16;
const LEAST_UNIT = 1e-12;

@group(0) @binding(4) var<storage> measured: Noise;
@group(0) @binding(5) var<storage> samples: Samples;

fn isFlat(count: i32) -> bool {
  for (var i = 0; i < count * BLOCK; i++) {
    let first = i / BLOCK * 4 * AREA;
    if (samples.values[first + i % BLOCK * (BLOCK + 1)] != samples.values[first]) {
      return false;
    }
  }
  return true;
}

fn fitExposure(count: i32, sigma: f32) {
  let origin = comparisons[0].before.x;
  for (var turn = 0; turn < 3; turn++) {
    var weights = 0.0;
    var before = vec3f();
    var rise = vec3f();
    var moments = vec2f();
    for (var which = 0; which < count; which++) {
      let each = comparisons[which];
      let miss = (each.now.x - state.gain * each.before.x - state.offsets.x) * f32(turn > 0);
      let trust = sigma * sigma / (sigma * sigma + each.mismatch / 2 + 16 * miss * miss);
      let weight = trust * trust * select(1, 1e-3, each.change < 2 * STALE * sigma * sigma) + 1e-20;
      let level = (each.before.x - origin) / sigma;
      weights += weight;
      before += weight * vec3f(level, each.before.yz);
      rise += weight * (each.now - each.before);
      moments += weight * level * vec2f(level, (each.now.x - each.before.x) / sigma);
    }
    before /= weights;
    rise /= weights;
    moments = moments / weights - before.x * vec2f(before.x, rise.x / sigma);
    state.gain = 1 + clamp(moments.y / (max(moments.x, 0) + 1), -0.5, 1);
    state.offsets = rise - (state.gain - 1) * vec3f(origin + sigma * before.x, before.yz);
  }
}

@compute @workgroup_size(1)
fn main() {
  let count = params.grid.x * params.grid.y;
  var stale = 0.0;
  for (var which = 0; which < count; which++) {
    stale += f32(comparisons[which].change <= STALE * state.usualChange);
  }
  state.repeated = state.hasLast * f32(stale >= REPEATED * f32(count));
  if (params.stated[0].x >= 0) {
    state.noise = Noise(params.stated[0], params.stated[1], array(1, 1, 1, 1, 1, 1, 1, 1), vec2f(0, 1), 2);
  } else if (state.repeated == 0) {
    state.noise = follow(state.noise, measured);
  }

  let sigma = totalSigma(state.noise.luma);
  let chroma = max(sqrt(dot(state.noise.chroma * state.noise.chroma, QUAD_SHARES)), sigma / 10);
  let isNoisy = sigma * params.strength > LEAST_UNIT && !isFlat(count);
  let units = max(vec3f(sigma, chroma, chroma), vec3f(LEAST_UNIT));
  state.units = f32(isNoisy) * params.strength * units;
  state.reciprocals = f32(isNoisy) / max(state.units, vec3f(LEAST_UNIT));
  state.luma = state.noise.luma / units.x;
  state.chroma = state.noise.chroma / units.y;

  var unrelated = 0.0;
  var change = 0.0;
  for (var which = 0; which < count; which++) {
    let local = sigma * gainAt(comparisons[which].now.x);
    unrelated += f32(comparisons[which].mismatch > 2 * UNRELATED * local * local);
    change += min(comparisons[which].change, 2 * sigma * sigma) / f32(count);
  }
  state.usualChange = select(state.hasLast * change, state.usualChange, state.repeated == 1);
  state.cut = f32(state.hasLast == 0 || !isNoisy || unrelated > CUT * f32(count));
  state.gain = 1;
  state.offsets = vec3f();
  if (state.cut == 0 && state.repeated == 0) {
    fitExposure(count, sigma);
  }
  state.hasLast = 1;
}
