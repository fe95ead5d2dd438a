// Compares a block with the quiet ones. A workgroup for each block.
// #include "estimator.wgsl"
// #include "perceptron.wgsl"

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  for (var at = lane; at < FEATURES + CHANGES; at += LANES) {
    let value = blocks[group.x].features[at];
    let excess = clamp(value - frame.quiet[min(at, LEVELS)], -4, 4);
    values[select(at, at + LEVELS + 1, at >= FEATURES)] = select(value, excess, at < LEVELS);
  }
  if (lane <= LEVELS) {
    values[FEATURES + lane] = context(lane);
  }
  perceive(lane, vec4i(FEATURES + LEVELS + 1 + CHANGES, 64, 64, HEADS * (1 + VALUES)));
  if (lane < HEADS * (1 + VALUES)) {
    blocks[group.x].found[lane] = values[lane];
  }
}
