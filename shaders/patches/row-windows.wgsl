// The patch window along one axis: first across, then down, when it also turns distances into weights. z is the shift.
// #include "shift-row.wgsl"

const DOWN = false;

@group(0) @binding(1) var<storage> source: array<f32>;
@group(0) @binding(2) var<storage> taps: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (any(at.xy >= params.size + vec2i(0, select(2 * params.radius, 0, DOWN)))) {
    return;
  }
  let index = paddedIndex(at.xy, at.z);
  let stride = select(1, params.size.x + 2 * params.radius, DOWN);
  var total = 0.0;
  for (var t = 0; t <= 2 * params.radius; t++) {
    total += taps[abs(t - params.radius)] * source[index + t * stride];
  }
  if (DOWN) {
    let weighting = params.weighting;
    total = weightOf(weighting, priorOf(weighting, shiftOf(at.z)), total);
  }
  result[index] = total;
}
