// Thresholds one slice of one group in its learned bases, as filterSlices() in src/methods/tsvd/cpu.ts, and aggregates
// what that removes. A workgroup takes the group that x names and the slice that y names. Its lanes share out the
// patches' rows, then their columns; then each takes one of the 64 coefficients across the group; then back again.
// #include "group.wgsl"
// #include "../../patches/aggregate.wgsl"

const LANES = 64;
// One more than a patch, so that lanes fall in different banks of workgroup memory.
const PITCH = 65;
// Every patch has this weight, which leaves room for thousands to overlap.
const WEIGHT = FIXED_ONE / 16.0;

@group(0) @binding(3) var<storage> groupBases: array<f32>;
@group(0) @binding(4) var<storage> patchBases: array<vec2f>;
@group(0) @binding(5) var<storage, read_write> sums: array<atomic<i32>>;

var<workgroup> patches: array<vec2f, GROUP * PITCH>;

// Applies a complex matrix to every row (stride 1) or column (stride 8) of every patch.
fn transformLines(lane: i32, matrix: i32, stride: i32) {
  for (var line = lane; line < 8 * GROUP; line += LANES) {
    let first = (line % GROUP) * PITCH + (line / GROUP) * (9 - stride);
    var v: array<vec2f, 8>;
    // #unroll
    for (var i = 0; i < 8; i++) {
      v[i] = patches[first + i * stride];
    }
    for (var k = 0; k < params.side; k++) {
      var total = vec2f();
      // #unroll
      for (var i = 0; i < 8; i++) {
        let entry = patchBases[64 * matrix + 8 * k + i];
        total += entry.x * v[i] + entry.y * vec2f(-v[i].y, v[i].x);
      }
      patches[first + k * stride] = total;
    }
  }
}

// Takes what passes the threshold out of one coefficient's stack. The basis is orthonormal, so that leaves the rest.
fn removeKept(coefficient: i32, basis: i32, count: i32, least: f32) {
  var stack: array<vec2f, GROUP>;
  var mean = vec2f();
  // #unroll
  for (var m = 0; m < GROUP; m++) {
    stack[m] = patches[m * PITCH + coefficient];
    mean += stack[m] / f32(count);
  }
  // #unroll
  for (var m = 0; m < GROUP; m++) {
    stack[m] -= select(vec2f(), mean, m < count);
  }
  for (var j = 0; j < GROUP * params.side / 8; j++) {
    var along = vec2f();
    // #unroll
    for (var m = 0; m < GROUP; m++) {
      along += groupBases[basis + j * GROUP + m] * stack[m];
    }
    if (dot(along, along) >= least) {
      // #unroll
      for (var m = 0; m < GROUP; m++) {
        stack[m] -= groupBases[basis + j * GROUP + m] * along;
      }
    }
  }
  // The group's mean depends on where zero was put, and is always kept.
  let removed = select(mean, vec2f(), coefficient == 0 || f32(count) * dot(mean, mean) >= least);
  // #unroll
  for (var m = 0; m < GROUP; m++) {
    patches[m * PITCH + coefficient] = stack[m] + removed;
  }
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  let slice = i32(group.y);
  let firstMatch = (params.first + i32(group.x)) * GROUP;
  let count = memberCount(firstMatch);
  let area = params.size.x * params.size.y;
  let plane = max(2 * slice - 1, 0);
  let parts = select(2, 1, slice == 0 || 2 * slice == params.bands);
  let offset = (lane / 8) * params.size.x + lane % 8;

  for (var m = 0; m < count; m++) {
    let at = plane * area + matches[firstMatch + m] + offset;
    patches[m * PITCH + lane] = vec2f(slices[at], f32(parts - 1) * slices[at + (parts - 1) * area]);
  }
  for (var turn = 0; turn < params.side / 2; turn++) {
    workgroupBarrier();
    if (turn == 2) {
      removeKept(lane, i32(group.x) * STRIDE, count, f32(parts) * params.threshold * params.threshold);
      workgroupBarrier();
    }
    transformLines(lane, 4 * slice + turn, select(8, 1, turn % 3 == 0));
  }
  workgroupBarrier();
  for (var part = 0; part < parts; part++) {
    let first = 2 * (plane + part) * area;
    if (lane < count) {
      atomicAdd(&sums[first + area + matches[firstMatch + lane]], i32(WEIGHT));
    }
    for (var m = 0; m < count; m++) {
      let removed = clamp(patches[m * PITCH + lane][part], -MOST_REMOVED, MOST_REMOVED);
      atomicAdd(&sums[first + matches[firstMatch + m] + offset], i32(round(WEIGHT * removed)));
    }
  }
}
