// Collaborative filtering of groups of patches, as filterGroup() in src/methods/bm3d/cpu.ts. A workgroup takes
// 32 / GROUP groups, for the band that z names. Each lane first transforms one patch; then the lanes share out the
// 64 coefficients, and transform and shrink each across the group; then each lane takes its patch back.
// #include "../../patches/aggregate.wgsl"
// #include "../../patches/stack.wgsl"
// #include "../common/curve.wgsl"

const GROUP = 16;
const LEVELS = 4;
const WIENER = false;
// 8 x 8 matrices, row by row.
const FORWARD = array<f32, 64>();
const INVERSE = array<f32, 64>();

const LANES = 32;
// One more than a patch, so that lanes fall in different banks of workgroup memory.
const PITCH = 65;
const LEAST_WEIGHT = 1.0 / 512.0;

alias Eight = array<f32, 8>;
alias Value = f32;

struct Params {
  size: vec2i,
  references: vec2i,
  curve: vec2f,
  firstRow: i32,
  threshold: f32,
  // Always 8, but hidden from the compiler: unrolling the loops over a patch costs software adapters seconds.
  side: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> matches: array<i32>;
@group(0) @binding(2) var<storage> noisy: array<f32>;
@group(0) @binding(3) var<storage> pilot: array<f32>;
// The gain curve's knots, then the noise in each coefficient of each band.
@group(0) @binding(4) var<storage> noise: array<f32>;
@group(0) @binding(5) var<storage, read_write> sums: array<atomic<i32>>;

var<workgroup> patches: array<f32, LANES * PITCH>;
// The share of each coefficient that the Wiener filter removes, two to a word.
var<workgroup> shares: array<u32, LANES * 32>;
var<workgroup> variances: array<f32, LANES>;

fn transform(v: Eight, inverse: bool) -> Eight {
  var result: Eight;
  // #unroll
  for (var k = 0; k < 8; k++) {
    // #unroll
    for (var i = 0; i < 8; i++) {
      let entry = select(FORWARD[8 * k + i], INVERSE[8 * k + i], inverse);
      if (entry != 0.0) {
        result[k] += entry * v[i];
      }
    }
  }
  return result;
}

fn readEight(first: i32, stride: i32) -> Eight {
  var v: Eight;
  // #unroll
  for (var i = 0; i < 8; i++) {
    v[i] = patches[first + i * stride];
  }
  return v;
}

fn writeEight(first: i32, stride: i32, v: Eight) {
  // #unroll
  for (var i = 0; i < 8; i++) {
    patches[first + i * stride] = v[i];
  }
}

fn transformColumns(own: i32, inverse: bool) {
  for (var x = 0; x < params.side; x++) {
    writeEight(own + x, 8, transform(readEight(own + x, 8), inverse));
  }
}

fn loadPatch(own: i32, corner: i32, fromPilot: bool) {
  for (var y = 0; y < params.side; y++) {
    var row: Eight;
    // #unroll
    for (var x = 0; x < 8; x++) {
      if (fromPilot) {
        row[x] = pilot[corner + y * params.size.x + x];
      } else {
        row[x] = noisy[corner + y * params.size.x + x];
      }
    }
    writeEight(own + 8 * y, 1, transform(row, false));
  }
  transformColumns(own, false);
}

fn readStack(first: i32, count: i32) -> Stack {
  var v: Stack;
  // #unroll
  for (var m = 0; m < GROUP; m++) {
    v[m] = select(0.0, patches[first + m * PITCH], m < count);
  }
  return haar(v, count, false);
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  let member = lane % GROUP;
  let leader = lane - member;
  let column = i32(id.x) / GROUP;
  let band = i32(id.z);
  let area = params.size.x * params.size.y;
  let group = ((params.firstRow + i32(id.y)) * params.references.x + min(column, params.references.x - 1)) * GROUP;
  let count = memberCount(group);
  let present = member < count && column < params.references.x;
  let corner = matches[group + member];
  let gain = gainAt(brightnessAt(matches[group]));
  let own = lane * PITCH;
  let firstSigma = KNOTS + 64 * band;
  // The noise that gets through the filter.
  var variance = 0.0;

  if (WIENER) {
    if (present) {
      loadPatch(own, band * area + corner, true);
    }
    workgroupBarrier();
    for (var k = member; k < 64; k += GROUP) {
      let sigma = noise[firstSigma + k];
      let power = gain * gain * sigma * sigma;
      var stack = readStack(leader * PITCH + k, count);
      // #unroll
      for (var m = 0; m < GROUP; m++) {
        // The group's mean depends on where zero was put, and is always kept.
        stack[m] = select(power / (power + stack[m] * stack[m]), 0.0, m == 0 && k == 0);
        variance += (1.0 - stack[m]) * (1.0 - stack[m]) * sigma * sigma;
        if (m % 2 == 1) {
          shares[(leader + m - 1) * 32 + k] = pack2x16unorm(vec2f(stack[max(m - 1, 0)], stack[m]));
        }
      }
    }
    workgroupBarrier();
  }

  if (present) {
    loadPatch(own, band * area + corner, false);
  }
  workgroupBarrier();
  for (var k = member; k < 64; k += GROUP) {
    let sigma = noise[firstSigma + k];
    var stack = readStack(leader * PITCH + k, count);
    var pair = vec2f();
    // #unroll
    for (var m = 0; m < GROUP; m++) {
      if (WIENER) {
        if (m % 2 == 0) {
          pair = unpack2x16unorm(shares[(leader + m) * 32 + k]);
        }
        stack[m] *= pair[m % 2];
      } else if (abs(stack[m]) > params.threshold * gain * sigma || (m == 0 && k == 0)) {
        stack[m] = 0.0;
        variance += sigma * sigma;
      }
    }
    stack = haar(stack, count, true);
    // #unroll
    for (var m = 0; m < GROUP; m++) {
      patches[(leader + m) * PITCH + k] = stack[m];
    }
  }
  variances[lane] = variance;
  workgroupBarrier();
  if (!present) {
    return;
  }

  var total = 0.0;
  for (var m = 0; m < GROUP; m++) {
    total += variances[leader + m];
  }
  let weight = round(FIXED_ONE * max(noise[firstSigma] * noise[firstSigma] / total, LEAST_WEIGHT));
  atomicAdd(&sums[(2 * band + 1) * area + corner], i32(weight));
  transformColumns(own, true);
  for (var y = 0; y < params.side; y++) {
    let removed = transform(readEight(own + 8 * y, 1), true);
    let first = 2 * band * area + corner + y * params.size.x;
    // #unroll
    for (var x = 0; x < 8; x++) {
      atomicAdd(&sums[first + x], i32(round(weight * windowAt(y) * WINDOW[x] * clamp(removed[x], -MOST_REMOVED, MOST_REMOVED))));
    }
  }
}
