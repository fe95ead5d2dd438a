// Each subband's noise, from the median of its histogram. One invocation per subband.
// #include "../../gpu/linear.wgsl"
// #include "subband.wgsl"

alias Count = u32;

struct Params {
  count: u32,
}

@group(0) @binding(0) var<uniform> params: Params;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index >= params.count) {
    return;
  }
  var total = 0u;
  for (var bin = 0; bin < BINS; bin++) {
    total += subbands[index].counts[bin];
  }
  var left = 0.5 * f32(total);
  var position = 0.0;
  for (var bin = 0; bin < BINS && left > 0.0; bin++) {
    let count = f32(subbands[index].counts[bin]);
    position = f32(bin) + left / max(count, 1.0);
    left -= count;
  }
  subbands[index].measured = magnitudeAt(position) / 0.6745;
}
