// Fine motion. A workgroup takes a block. Each lane first scores one whole-pixel vector; then they share out the winner's
// four neighbours, through which a parabola gives the fraction.
// #include "stream.wgsl"

const LANES = 32;

@group(0) @binding(1) var current: texture_2d<f32>;
@group(0) @binding(2) var history: texture_2d<f32>;
@group(0) @binding(3) var<storage> guesses: array<vec2i>;
@group(0) @binding(4) var<storage> state: State;
@group(0) @binding(5) var<storage, read_write> vectors: array<vec2f>;

var<workgroup> luma: array<f32, BLOCK * BLOCK>;
var<workgroup> candidates: array<vec2i, LANES>;
var<workgroup> costs: array<f32, LANES>;
var<workgroup> parts: array<f32, LANES>;
var<workgroup> best: atomic<u32>;

fn direction(i: i32) -> vec2i {
  return select(vec2i(1, 0), vec2i(0, 1), i >= 2) * (2 * (i % 2) - 1);
}

// No motion, the last frame's, the neighbours' guesses, and all around this block's own guess.
fn candidate(cell: vec2i, lane: i32) -> vec2i {
  if (lane < 3) {
    return select(vec2i(), vec2i(round(vectors[blockIndex(cell)])), lane == 1);
  }
  if (lane < 7) {
    return guesses[blockIndex(cell + direction(lane - 3))];
  }
  return guesses[blockIndex(cell)] + vec2i((lane - 7) % 5, (lane - 7) / 5) - 2;
}

fn mismatch(corner: vec2i, first: i32, count: i32) -> f32 {
  var total = 0.0;
  for (var i = first; i < first + count; i++) {
    let difference = luma[i] - load(history, corner + vec2i(i % BLOCK, i / BLOCK)).x;
    total += difference * difference;
  }
  return total;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  let cell = vec2i(group.xy);
  // The last blocks are pulled in to touch the edge.
  let corner = max(min(cell * BLOCK, params.size - BLOCK), vec2i());
  for (var i = lane; i < BLOCK * BLOCK; i += LANES) {
    luma[i] = load(current, corner + vec2i(i % BLOCK, i / BLOCK)).x;
  }
  candidates[lane] = candidate(cell, lane);
  workgroupBarrier();
  costs[lane] = mismatch(corner + candidates[lane], 0, BLOCK * BLOCK);
  // The best of many vectors matches the noise a little too, the more so the noisier the history is.
  let doubt = 0.12 * sqrt(min(load(history, corner + BLOCK / 2).w, 1.0));
  atomicMax(&best, rank(costs[lane] * (1.0 + doubt * min(f32(lane), 2.0) / 2.0), index));
  workgroupBarrier();
  let winner = laneOf(atomicLoad(&best));
  let share = 4 * BLOCK * BLOCK / LANES;
  parts[lane] = mismatch(corner + candidates[winner] + direction(lane % 4), lane / 4 * share, share);
  workgroupBarrier();
  if (lane > 0) {
    return;
  }
  var around = vec4f();
  for (var i = 0; i < LANES; i += 4) {
    around += vec4f(parts[i], parts[i + 1], parts[i + 2], parts[i + 3]);
  }
  let slope = around.xz - around.yw;
  let curvature = max(around.xz + around.yw - 2.0 * costs[winner], max(abs(slope), vec2f(1e-20)));
  let fraction = 0.5 * slope / curvature;
  // Interpolating blurs, so a fraction has to gain more than noise alone would let it.
  let gain = max(0.25 * slope * fraction, vec2f(1e-20));
  let trust = max(1.0 - 1.5 * state.sigma.x * state.sigma.x / gain, vec2f());
  vectors[blockIndex(cell)] = select(vec2f(), vec2f(candidates[winner]) + trust * fraction, state.frames > 0.0);
}
