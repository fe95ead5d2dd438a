// A convolution layer for software adapters with subgroups. There every load is a slow gather, so the lanes each read
// different weights and pass them round by shuffles.
enable subgroups;
// #include "convolve.wgsl"

const LANES = 8;
// Enough for SIDE x QUADS quads among the lanes.
const HELD = 6;

alias Weight = f32;
alias Held = array<f32, HELD>;

fn holdTaps(first: i32, lane: i32) -> Held {
  var held: Held;
  // #unroll
  for (var k = 0; k < HELD; k++) {
    held[k] = weights[4 * first + LANES * k + lane];
  }
  return held;
}

fn tapOf(held: Held, quad: i32) -> vec4f {
  let own = held[4 * quad / LANES];
  let lane = u32(4 * quad % LANES);
  return vec4f(subgroupShuffle(own, lane), subgroupShuffle(own, lane + 1), subgroupShuffle(own, lane + 2), subgroupShuffle(own, lane + 3));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u, @builtin(subgroup_invocation_id) lane: u32) {
  convolve(i32(id.x), i32(group.z), i32(lane));
}
