// Tabulates what the posterior median or mean takes off each magnitude. One invocation per bin and subband.
// #include "subband.wgsl"
// #include "priors.wgsl"

alias Count = u32;

const MEDIAN = true;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = id.z * groups.y + id.y;
  let z = magnitudeAt(f32(id.x));
  let scale = subbands[index].scale;
  let nonzero = posteriorWeight(z, subbands[index].weight, scale);
  let typical = meanShrinkage(z, scale);
  var shrinkage = (1.0 - nonzero) * z + nonzero * typical;
  if (MEDIAN) {
    var range = vec2f(0.0, min(z, typical + 10.0));
    for (var step = 0; step < 24; step++) {
      shrinkage = 0.5 * (range.x + range.y);
      range = select(vec2f(range.x, shrinkage), vec2f(shrinkage, range.y), nonzero * upperTail(z, shrinkage, scale) <= 0.5);
    }
  }
  subbands[index].shrinkage[id.x] = shrinkage;
}
