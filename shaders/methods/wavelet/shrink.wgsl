// Applies the rule to one subband, in place. An invocation takes RUN coefficients, a workgroup apart; z is the band.
// #include "../../gpu/linear.wgsl"
// #include "subband.wgsl"

alias Count = u32;

const MEDIAN = 0;
const MEAN = 1;
const HARD = 2;
const SOFT = 3;
const GARROTE = 4;
const RULE = MEDIAN;
const RUN = 8;

struct Params {
  firstSubband: u32,
  area: u32,
  gain: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(2) var<storage, read_write> coefficients: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = params.firstSubband + id.z;
  let sigma = params.gain * subbands[index].sigma;
  let threshold = subbands[index].threshold;
  let lane = id.x % LINEAR_GROUP;
  let first = (linearIndex(id, groups) - lane) * RUN + lane;
  let offset = id.z * params.area;
  for (var at = first; at < min(first + RUN * LINEAR_GROUP, params.area); at += LINEAR_GROUP) {
    let value = coefficients[offset + at];
    let z = abs(value) / sigma;
    var result = 0.0;
    if (z > threshold || RULE == MEAN) {
      var shrinkage = 0.0;
      if (RULE == SOFT) {
        shrinkage = threshold;
      } else if (RULE == GARROTE) {
        shrinkage = threshold * threshold / z;
      } else if (RULE != HARD) {
        let position = positionOf(z);
        let bin = min(u32(position), BINS - 2);
        shrinkage = mix(subbands[index].shrinkage[bin], subbands[index].shrinkage[bin + 1], position - f32(bin));
      }
      result = value - sign(value) * sigma * min(shrinkage, z);
    }
    coefficients[offset + at] = result;
  }
}
