// One level of the preview filter, as shrinkLevel() in src/methods/preview/cpu.ts: 4 x 4 cosine blocks at every other
// pixel, shrunk and averaged. An invocation makes a square of pixels from all the blocks that cover them, in registers,
// so there are no atomics, no barriers and no workgroup memory. Pixels are held in quads of 2 x 2, and a block is a
// matrix of four quads. Keep branches out of the unrolled loops: they cost SwiftShader minutes of compiling.
// #include "../../raster/border.wgsl"
// #include "../common/curve.wgsl"

const BANDS = 3;
// The quads along each side of an invocation's square.
const QUADS = 1;
// The finest level writes the picture, in its own bands. The others write the change that they would make.
const FINEST = true;

const BLOCKS = QUADS + 1;
const SPAN = QUADS + 2;
// The first halves of the even and the odd cosines.
const EVEN = vec2f(0.5);
const ODD = vec2f(0.6532815, 0.2705981);

struct Params {
  size: vec2i,
  // Thresholds in deviations, for luma and for the other bands.
  thresholds: vec2f,
  level: i32,
  // The factor on the thresholds of the three lowest harmonics, and how much of the coarser level's change they take.
  low: f32,
  blend: f32,
  // The weight of the coarser level's change: 0 where there is none.
  coarse: f32,
  context: f32,
  edge: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> coarser: array<f32>;
// The gain curve's knots and its range, then the noise in the low and the high harmonics, by level and band.
@group(0) @binding(3) var<storage> noise: array<f32>;
@group(0) @binding(4) var<storage> bandMap: array<f32>;
@group(0) @binding(5) var<storage, read_write> result: array<f32>;

// Mirrors each of a block's quads onto the first, or back.
fn fold(m: mat4x4f) -> mat4x4f {
  return mat4x4f(m[0], m[1].yxwz, m[2].zwxy, m[3].wzyx);
}

// Between folded quads and their parts that are even or odd across and down.
fn butterfly(m: mat4x4f) -> mat4x4f {
  let sums = mat4x4f(m[0] + m[1], m[0] - m[1], m[2] + m[3], m[2] - m[3]);
  return mat4x4f(sums[0] + sums[2], sums[1] + sums[3], sums[0] - sums[2], sums[1] - sums[3]);
}

fn reflectQuad(quad: vec4f, across: vec2f, down: vec2f) -> vec4f {
  let rows = across.x * vec4f(1, -1, 1, -1) * quad + across.y * quad.yxwz;
  return down.x * vec4f(1, 1, -1, -1) * rows + down.y * rows.zwxy;
}

// Between those parts and the block's cosine coefficients. The mean and the three lowest harmonics come first in each.
fn cosines(m: mat4x4f) -> mat4x4f {
  return mat4x4f(
    reflectQuad(m[0], EVEN, EVEN),
    reflectQuad(m[1], ODD, EVEN),
    reflectQuad(m[2], EVEN, ODD),
    reflectQuad(m[3], ODD, ODD),
  );
}

// The change to a block's coefficients. `quad` is the coarser level's change under it.
fn shrink(spectrum: mat4x4f, quad: vec4f, reciprocals: vec4f) -> mat4x4f {
  let correction = reflectQuad(quad, vec2f(1.0), vec2f(1.0))
    * vec4f(1.0, params.blend * vec3f(0.9238795, 0.9238795, 0.8535534));
  var corrected: mat4x4f;
  var energy: mat4x4f;
  // #unroll
  for (var i = 0; i < 4; i++) {
    corrected[i] = vec4f(select(spectrum[i].x + correction[i], 0.0, i == 0), spectrum[i].yzw);
    let z = corrected[i] * reciprocals;
    energy[i] = min(z * z, vec4f(1e6));
  }
  let context = params.context / 16.0 * dot(energy[0] + energy[1] + energy[2] + energy[3], vec4f(1.0));
  var change: mat4x4f;
  // #unroll
  for (var i = 0; i < 4; i++) {
    let e = energy[i] + context;
    change[i] = vec4f(correction[i], vec3f()) - corrected[i] / (1.0 + e * e);
  }
  return change;
}

// The window's overlapping halves add up to 1.
fn synthesise(spectrum: mat4x4f) -> mat4x4f {
  let m = butterfly(cosines(spectrum));
  let ramp = vec2f(params.edge, 1.0 - params.edge);
  let window = ramp.xyxy * ramp.xxyy;
  return fold(mat4x4f(window * m[0], window * m[1], window * m[2], window * m[3]));
}

fn storeQuad(band: i32, at: vec2i, quad: vec4f) {
  let first = (band * params.size.y + at.y) * params.size.x + at.x;
  let room = min(params.size - at, vec2i(2));
  for (var y = 0; y < room.y; y++) {
    let row = select(quad.xy, quad.zw, y > 0);
    for (var x = 0; x < room.x; x++) {
      result[first + y * params.size.x + x] = select(row.x, row.y, x > 0);
    }
  }
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = params.size;
  let corner = 2 * QUADS * vec2i(id.xy);
  if (any(corner >= size)) {
    return;
  }
  let halfSize = (size + 1) / 2;
  // The two columns of each column of quads, and the offsets of the two rows of each row.
  var lines: array<vec4i, SPAN>;
  // #unroll
  for (var i = 0; i < SPAN; i++) {
    let at = corner + 2 * i - 2;
    let rows = vec2i(mirror(at.y, size.y), mirror(at.y + 1, size.y));
    lines[i] = vec4i(mirror(at.x, size.x), mirror(at.x + 1, size.x), size.x * rows);
  }
  let curve = vec2f(noise[KNOTS], noise[KNOTS + 1]);
  var gains: array<f32, BLOCKS * BLOCKS>;
  var mixed: array<mat3x4f, QUADS * QUADS>;

  for (var band = 0; band < BANDS; band++) {
    var quads: array<vec4f, SPAN * SPAN>;
    var changes: array<vec4f, SPAN * SPAN>;
    var below: array<f32, SPAN * SPAN>;
    // #unroll
    for (var i = 0; i < SPAN * SPAN; i++) {
      let index = band * size.x * size.y + lines[i % SPAN].xyxy + lines[i / SPAN].zzww;
      quads[i] = vec4f(planes[index.x], planes[index.y], planes[index.z], planes[index.w]);
      changes[i] = select(vec4f(), quads[i], FINEST);
      let at = clamp(corner / 2 - 1 + vec2i(i % SPAN, i / SPAN), vec2i(), halfSize - 1);
      below[i] = params.coarse * coarser[(band * halfSize.y + at.y) * halfSize.x + at.x];
    }
    let entry = KNOTS + 2 + 2 * (params.level * BANDS + band);
    let threshold = select(params.thresholds.x, params.thresholds.y, (BANDS == 3) & (band > 0));
    let thresholds = threshold * vec2f(params.low * noise[entry], noise[entry + 1]);

    // #unroll
    for (var b = 0; b < BLOCKS * BLOCKS; b++) {
      let cell = vec2i(b % BLOCKS, b / BLOCKS);
      let under = cell.y * SPAN + cell.x + vec4i(0, 1, SPAN, SPAN + 1);
      let spectrum = cosines(butterfly(fold(mat4x4f(quads[under.x], quads[under.y], quads[under.z], quads[under.w]))));
      if (band == 0) {
        gains[b] = gainAt(spectrum[0].x / 4.0, curve);
      }
      let coarse = vec4f(below[under.x], below[under.y], below[under.z], below[under.w]);
      let change = synthesise(shrink(spectrum, coarse, (1.0 / max(gains[b] * thresholds, vec2f(1e-9))).xyyy));
      changes[under.x] += change[0];
      changes[under.y] += change[1];
      changes[under.z] += change[2];
      changes[under.w] += change[3];
    }

    // #unroll
    for (var i = 0; i < QUADS * QUADS; i++) {
      let cell = vec2i(i % QUADS, i / QUADS);
      let quad = changes[(cell.y + 1) * SPAN + cell.x + 1];
      if (FINEST && BANDS == 3) {
        mixed[i] += mat3x4f(bandMap[band] * quad, bandMap[3 + band] * quad, bandMap[6 + band] * quad);
      } else {
        storeQuad(band, corner + 2 * cell, select(1.0, bandMap[band], FINEST) * quad);
      }
    }
  }

  if (FINEST && BANDS == 3) {
    // #unroll
    for (var i = 0; i < 3 * QUADS * QUADS; i++) {
      storeQuad(i % 3, corner + 2 * vec2i(i / 3 % QUADS, i / 3 / QUADS), mixed[i / 3][i % 3]);
    }
  }
}
