// Shift-wise accumulation for hardware. A workgroup is a team of 64 one-column blocks, so reads are coalesced, and
// column sums cross through workgroup memory at one barrier per shift.
// #include "shift-block.wgsl"

const LANES = 64;

// Shifts use the two halves in turn, so that one may be written while the last is still being read.
var<workgroup> exchange: array<array<array<f32, LANES + 2 * RADIUS>, ROWS>, 2>;

fn withNeighbours(own: Lines, lane: i32, step: i32) -> Lines {
  var rows = own;
  // #unroll
  for (var y = 0; y < ROWS; y++) {
    exchange[step & 1][y][lane + RADIUS] = own[y][RADIUS];
  }
  workgroupBarrier();
  // #unroll
  for (var y = 0; y < ROWS; y++) {
    // #unroll
    for (var x = 0; x < WIDE; x++) {
      if (x != RADIUS) {
        rows[y][x] = exchange[step & 1][y][lane + x];
      }
    }
  }
  return rows;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) team: vec3u, @builtin(local_invocation_index) lane: u32) {
  accumulate(vec2i(team.xy), i32(lane));
}
