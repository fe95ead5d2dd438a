// Shift-wise accumulation for software adapters with subgroups. A workgroup is one subgroup, which there means the
// lanes of a vector register, so column sums cross in a single shuffle instruction.
enable subgroups;
// #include "shift-block.wgsl"

const LANES = 8;

fn withNeighbours(own: Lines, lane: i32, step: i32) -> Lines {
  var rows = own;
  // #unroll
  for (var x = 0; x < WIDE; x++) {
    if (x < RADIUS || x >= RADIUS + COLUMNS) {
      // Counted from a whole team to the left, to keep it positive.
      let column = LANES * COLUMNS + x - RADIUS;
      let owner = u32(lane + column / COLUMNS) % LANES;
      // #unroll
      for (var y = 0; y < ROWS; y++) {
        rows[y][x] = subgroupShuffle(own[y][RADIUS + column % COLUMNS], owner);
      }
    }
  }
  return rows;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) team: vec3u, @builtin(subgroup_invocation_id) lane: u32) {
  accumulate(vec2i(team.xy), i32(lane));
}
