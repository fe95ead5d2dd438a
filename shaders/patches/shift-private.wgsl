// Shift-wise accumulation for software adapters without subgroups, where barriers are very slow. Each invocation is a
// team of its own, with a block wide enough to hold its patches.
// #include "shift-block.wgsl"

const LANES = 1;

fn withNeighbours(own: Lines, lane: i32, step: i32) -> Lines {
  return own;
}

@compute @workgroup_size(8)
fn main(@builtin(global_invocation_id) team: vec3u) {
  accumulate(vec2i(team.xy), 0);
}
