// Coarse motion: an exhaustive search on the reduced frames, with a window twice the block's side. A workgroup takes a
// block, and each lane one shift.
// #include "stream.wgsl"

const RADIUS = 5;
const SHIFTS = 2 * RADIUS + 1;
const SPAN = 8 + 2 * RADIUS;
const LANES = 128;

@group(0) @binding(1) var reduced: texture_2d<f32>;
@group(0) @binding(2) var<storage, read_write> guesses: array<vec2i>;

var<workgroup> lumas: array<vec2f, SPAN * SPAN>;
var<workgroup> best: atomic<u32>;

fn shiftOf(lane: i32) -> vec2i {
  return vec2i(lane % SHIFTS, lane / SHIFTS) - RADIUS;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let corner = vec2i(group.xy) * (BLOCK / 4) - 2 - RADIUS;
  for (var i = i32(lane); i < SPAN * SPAN; i += LANES) {
    lumas[i] = textureLoad(reduced, clamp(corner + vec2i(i % SPAN, i / SPAN), vec2i(), (params.size - 1) / 4), 0).xy;
  }
  workgroupBarrier();
  if (lane < SHIFTS * SHIFTS) {
    let shift = shiftOf(i32(lane));
    var cost = 1e-20;
    for (var i = 0; i < 64; i++) {
      let at = (RADIUS + i / 8) * SPAN + RADIUS + i % 8;
      let difference = lumas[at].x - lumas[at + shift.y * SPAN + shift.x].y;
      cost += difference * difference;
    }
    // Along an edge or on a flat wall many shifts are as good, and the shortest is the likeliest.
    atomicMax(&best, rank(cost * (1.0 + 0.1 * length(vec2f(shift))), lane));
  }
  workgroupBarrier();
  if (lane == 0) {
    guesses[blockIndex(vec2i(group.xy))] = 4 * shiftOf(laneOf(atomicLoad(&best)));
  }
}
