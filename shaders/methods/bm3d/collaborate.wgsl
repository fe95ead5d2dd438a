// Collaborative filtering of groups of patches, as filterGroup() in src/methods/bm3d/cpu.ts. A workgroup takes
// 32 / GROUP groups, for the band that z names. Each lane first transforms one patch, in registers; then the lanes share out the
// 64 coefficients, and transform and shrink each across the group; then each lane takes its patch back.
// #include "../../patches/aggregate.wgsl"
// #include "../../patches/atlas-layout.wgsl"
// #include "../../patches/stack.wgsl"
// #include "../common/curve.wgsl"

const GROUP = 16;
const LEVELS = 4;
const HALF = 8;
const WIENER = false;
// 8 x 8 matrices, row by row.
const FORWARD = array<f32, 64>();
const INVERSE = array<f32, 64>();

const LANES = 32;
// One more than a patch, so that lanes fall in different banks of workgroup memory.
const PITCH = 65;
const LEAST_WEIGHT = 1.0 / 512.0;

alias Eight = array<f32, 8>;
alias Patch = array<f32, 64>;
alias Value = f32;

struct Params {
  size: vec2i,
  references: vec2i,
  curve: vec2f,
  firstRow: i32,
  threshold: f32,
  across: i32,
  // Always 2, but hidden from the compiler: unrolling that loop costs software adapters seconds.
  axes: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> matches: array<i32>;
@group(0) @binding(2) var<storage> noisy: array<f32>;
@group(0) @binding(3) var pilotAtlas: texture_2d<f32>;
// The gain curve's knots, then the noise in each coefficient of each band.
@group(0) @binding(4) var<storage> noise: array<f32>;
@group(0) @binding(5) var<storage, read_write> sums: array<atomic<i32>>;
@group(0) @binding(6) var noisyAtlas: texture_2d<f32>;

var<workgroup> patches: array<f32, LANES * PITCH>;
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

// Along the rows, leaving the patch transposed.
fn transformRows(v: Patch, inverse: bool) -> Patch {
  var result: Patch;
  // #unroll
  for (var y = 0; y < 8; y++) {
    let at = 8 * y;
    let row = transform(Eight(v[at], v[at + 1], v[at + 2], v[at + 3], v[at + 4], v[at + 5], v[at + 6], v[at + 7]), inverse);
    // #unroll
    for (var k = 0; k < 8; k++) {
      result[8 * k + y] = row[k];
    }
  }
  return result;
}

fn transformPatch(samples: Patch, inverse: bool) -> Patch {
  var v = samples;
  for (var axis = 0; axis < params.axes; axis++) {
    v = transformRows(v, inverse);
  }
  return v;
}

fn readPatch(atlas: texture_2d<f32>, corner: vec2i) -> Patch {
  var v: Patch;
  // #unroll
  for (var i = 0; i < 16; i++) {
    let four = textureLoad(atlas, corner + vec2i(i % 2 * 4, i / 2), 0);
    // #unroll
    for (var x = 0; x < 4; x++) {
      v[4 * i + x] = four[x];
    }
  }
  return v;
}

fn storeSpectrum(own: i32, samples: Patch) {
  let spectrum = transformPatch(samples, false);
  // #unroll
  for (var k = 0; k < 64; k++) {
    patches[own + k] = spectrum[k];
  }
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
  let corner = max(matches[group + member], 0);
  let gain = gainAt(brightnessAt(matches[group]), params.curve);
  let own = lane * PITCH;
  let firstSigma = KNOTS + 64 * band;
  // The noise that gets through the filter.
  var variance = 0.0;

  let texel = atlasCorner(band, params.across, params.size) + vec2i(corner % params.size.x, corner / params.size.x);
  // The share of each of this lane's coefficients that the Wiener filter removes, two to a word. They pass through
  // as a queue, a stack at a time, and so stay in registers.
  var shares: array<u32, 32>;

  if (WIENER) {
    storeSpectrum(own, readPatch(pilotAtlas, texel));
    workgroupBarrier();
    for (var k = member; k < 64; k += GROUP) {
      let sigma = noise[firstSigma + k];
      let power = gain * gain * sigma * sigma;
      var stack = readStack(leader * PITCH + k, count);
      // #unroll
      for (var i = HALF; i < 32; i++) {
        shares[i - HALF] = shares[i];
      }
      // #unroll
      for (var m = 0; m < GROUP; m++) {
        // The group's mean depends on where zero was put, and is always kept.
        stack[m] = select(power / (power + stack[m] * stack[m]), 0.0, m == 0 && k == 0);
        variance += (1.0 - stack[m]) * (1.0 - stack[m]) * sigma * sigma;
        if (m % 2 == 1) {
          shares[32 - HALF + m / 2] = pack2x16unorm(vec2f(stack[max(m - 1, 0)], stack[m]));
        }
      }
    }
    workgroupBarrier();
  }

  storeSpectrum(own, readPatch(noisyAtlas, texel));
  workgroupBarrier();
  for (var k = member; k < 64; k += GROUP) {
    let sigma = noise[firstSigma + k];
    var stack = readStack(leader * PITCH + k, count);
    // #unroll
    for (var m = 0; m < GROUP; m++) {
      if (WIENER) {
        stack[m] *= unpack2x16unorm(shares[m / 2])[m % 2];
      } else {
        let kept = (abs(stack[m]) > params.threshold * gain * sigma) | (m == 0 && k == 0);
        stack[m] = select(stack[m], 0.0, kept);
        variance += select(0.0, sigma * sigma, kept);
      }
    }
    // #unroll
    for (var i = HALF; i < 32; i++) {
      shares[i - HALF] = shares[i];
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
  var spectrum: Patch;
  // #unroll
  for (var k = 0; k < 64; k++) {
    spectrum[k] = patches[own + k];
  }
  var removed = transformPatch(spectrum, true);
  // The rows move up a place each turn.
  for (var y = 0; y < 4 * params.axes; y++) {
    let first = 2 * band * area + corner + y * params.size.x;
    // #unroll
    for (var x = 0; x < 8; x++) {
      atomicAdd(&sums[first + x], i32(round(weight * windowAt(y) * WINDOW[x] * clamp(removed[x], -MOST_REMOVED, MOST_REMOVED))));
    }
    // #unroll
    for (var k = 8; k < 64; k++) {
      removed[k - 8] = removed[k];
    }
  }
}
