// Shrinks groups of patches, as groupShrinker() in src/methods/collaborative/cpu.ts. A workgroup takes one group, in
// BANDS bands from the one that z names, with 16 lanes to a band. First each lane takes four pixels of all 16 patches
// through the Haar transform. Then it takes one of the resulting layers, which stays in its registers through the
// cosine transform, the shrinkage and the way back. Last, it adds up what was removed from its four pixels.
// #include "../../patches/aggregate.wgsl"
// #include "../../patches/stack.wgsl"
// #include "../common/curve.wgsl"

// Fixed, since a patch has as many quads.
const GROUP = 16;
const LEVELS = 4;
// 3 for luma and chroma, which inform each other, and otherwise 1.
const BANDS = 3;
// The left halves of the even and the odd rows of the cosine transform, as columns.
const EVEN = mat4x4f();
const ODD = mat4x4f();

// One more than a patch, so that lanes fall in different banks of workgroup memory.
const PITCH = 17;
// Far above any threshold, and within the range of an f16.
const MOST_RATIO = 200.0;

// 8 x 8 values as quads, row by row.
alias Layer = array<vec4f, 16>;
alias Value = vec4f;

struct Params {
  size: vec2i,
  curve: vec2f,
  // `Context` in level.ts, for luma or any lone band and for chroma.
  luma: vec4f,
  chroma: vec4f,
  across: i32,
  firstRow: i32,
  // Always 4, but hidden from the compiler: unrolling that loop costs software adapters seconds.
  quad: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> matches: array<i32>;
@group(0) @binding(2) var<storage> noisy: array<f32>;
// The gain curve's knots.
@group(0) @binding(3) var<storage> noise: array<f32>;
// Of each band's `thresholds`.
@group(0) @binding(4) var<storage> reciprocals: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> sums: array<atomic<i32>>;

var<workgroup> layers: array<vec4u, BANDS * GROUP * PITCH>;

// Transforms the rows, and transposes, so that a second call does the columns.
// Even frequencies see only the sums of mirrored samples, and odd ones only their differences.
fn cosines(layer: Layer) -> Layer {
  var result: Layer;
  // #unroll
  for (var y = 0; y < 8; y++) {
    let even = (layer[2 * y] + layer[2 * y + 1].wzyx) * EVEN;
    let odd = (layer[2 * y] - layer[2 * y + 1].wzyx) * ODD;
    // #unroll
    for (var k = 0; k < 4; k++) {
      result[4 * k + y / 4][y % 4] = even[k];
      result[4 * k + 2 + y / 4][y % 4] = odd[k];
    }
  }
  return result;
}

// The inverse of cosines().
fn samples(layer: Layer) -> Layer {
  var result: Layer;
  // #unroll
  for (var y = 0; y < 8; y++) {
    let q = y / 4;
    let even = EVEN * vec4f(layer[q][y % 4], layer[q + 4][y % 4], layer[q + 8][y % 4], layer[q + 12][y % 4]);
    let odd = ODD * vec4f(layer[q + 2][y % 4], layer[q + 6][y % 4], layer[q + 10][y % 4], layer[q + 14][y % 4]);
    result[2 * y] = even + odd;
    result[2 * y + 1] = (even - odd).wzyx;
  }
  return result;
}

fn quadAt(at: i32) -> vec4f {
  return vec4f(noisy[at], noisy[at + 1], noisy[at + 2], noisy[at + 3]);
}

// The square of each coefficient over its threshold.
fn energies(layer: Layer, table: i32, gain: f32) -> Layer {
  var energy: Layer;
  // #unroll
  for (var q = 0; q < 16; q++) {
    let ratio = min(abs(layer[q] * reciprocals[table + q] * (1.0 / gain)), vec4f(MOST_RATIO));
    energy[q] = ratio * ratio;
  }
  return energy;
}

fn removedShare(evidence: vec4f) -> vec4f {
  let square = evidence * evidence;
  return 1.0 / (1.0 + square * square * evidence);
}

fn halves(pairs: vec2u) -> vec4f {
  return vec4f(unpack2x16float(pairs.x), unpack2x16float(pairs.y));
}

fn pairsOf(quad: vec4f) -> vec2u {
  return vec2u(pack2x16float(quad.xy), pack2x16float(quad.zw));
}

@compute @workgroup_size(GROUP, BANDS)
fn main(@builtin(workgroup_id) team: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let lane = i32(local.x);
  let slot = i32(local.y);
  let band = i32(team.z) + slot;
  let area = params.size.x * params.size.y;
  let first = ((params.firstRow + i32(team.y)) * params.across + i32(team.x)) * GROUP;
  let count = memberCount(first);
  let pixel = lane / 2 * params.size.x + lane % 2 * 4;
  // Where this lane's quad of each layer lies, and where its own layer does.
  let across = slot * GROUP * PITCH + lane;
  let own = (slot * GROUP + lane) * PITCH;

  var corners: array<i32, GROUP>;
  var stack: Stack;
  // #unroll
  for (var m = 0; m < GROUP; m++) {
    corners[m] = max(matches[first + m], 0) + pixel;
    stack[m] = select(vec4f(), quadAt(band * area + corners[m]), m < count);
  }
  stack = haar(stack, count, false);
  // #unroll
  for (var m = 0; m < GROUP; m++) {
    layers[across + m * PITCH] = bitcast<vec4u>(stack[m]);
  }
  workgroupBarrier();

  var layer: Layer;
  // #unroll
  for (var q = 0; q < 16; q++) {
    layer[q] = bitcast<vec4f>(layers[own + q]);
  }
  layer = cosines(cosines(layer));
  // The group's mean depends on where zero was put, and is always kept.
  layer[0].x = select(layer[0].x, 0.0, lane == 0);
  let energy = energies(layer, 32 * band + select(16, 0, lane == 0), gainAt(brightnessAt(matches[first])));
  if (BANDS == 3) {
    // #unroll
    for (var y = 0; y < 8; y++) {
      layers[own + y] = vec4u(pairsOf(energy[2 * y]), pairsOf(energy[2 * y + 1]));
    }
    workgroupBarrier();
  }

  let context = select(params.chroma, params.luma, slot == 0);
  let others = (vec2i(select(0, 1, slot == 0), select(2, 1, slot == 2)) * GROUP + lane) * PITCH;
  // #unroll
  for (var y = 0; y < 8; y++) {
    // The frequencies around each are mirrored at the layer's edges.
    let above = 2 * abs(y - 1);
    let below = 2 * (7 - abs(6 - y));
    let left = energy[2 * y];
    let right = energy[2 * y + 1];
    var low = left + context.x * (left.yxyz + vec4f(left.yzw, right.x) + energy[above] + energy[below]);
    var high = right + context.x * (vec4f(left.w, right.xyz) + right.yzwz + energy[above + 1] + energy[below + 1]);
    if (BANDS == 3) {
      let one = layers[others.x + y];
      let two = layers[others.y + y];
      low += context.y * halves(one.xy) + context.z * halves(two.xy);
      high += context.y * halves(one.zw) + context.z * halves(two.zw);
    }
    layer[2 * y] *= removedShare(low);
    layer[2 * y + 1] *= removedShare(high);
  }
  layer = samples(samples(layer));
  if (BANDS == 3) {
    workgroupBarrier();
  }
  // #unroll
  for (var q = 0; q < 16; q++) {
    layers[own + q] = bitcast<vec4u>(layer[q]);
  }
  workgroupBarrier();

  // #unroll
  for (var m = 0; m < GROUP; m++) {
    stack[m] = bitcast<vec4f>(layers[across + m * PITCH]);
  }
  stack = haar(stack, count, true);
  for (var x = 0; x < params.quad; x++) {
    let window = FIXED_ONE * windowAt(lane / 2) * windowAt(lane % 2 * 4 + x);
    // #unroll
    for (var m = 0; m < GROUP; m++) {
      let removed = select(0.0, clamp(stack[m].x, -MOST_REMOVED, MOST_REMOVED), m < count);
      atomicAdd(&sums[2 * band * area + corners[m] + x], i32(round(window * removed)));
      stack[m] = stack[m].yzwx;
    }
  }
  if (lane < count) {
    atomicAdd(&sums[(2 * band + 1) * area + matches[first + lane]], i32(FIXED_ONE));
  }
}
