// The sums of src/noise/learned/reading.ts. A workgroup takes a block, and each lane a line of one of its planes.
// #include "estimator.wgsl"
// #include "samples.wgsl"

// The first half of each row of the DCT's matrix.
const COSINES = array<f32, 128>();

@group(0) @binding(3) var<storage> samples: Samples;

var<workgroup> planes: array<f32, 4 * AREA>;
var<workgroup> variances: array<f32, LANES>;
var<workgroup> energies: array<f32, LANES>;

fn transform(first: i32, step: i32) -> f32 {
  var folded: array<vec2f, 8>;
  // #unroll
  for (var i = 0; i < 8; i++) {
    folded[i] = planes[first + i * step] + vec2f(1, -1) * planes[first + (15 - i) * step];
  }
  var energy = 0.0;
  // #unroll
  for (var k = 0; k < BLOCK; k++) {
    var total = 0.0;
    // #unroll
    for (var i = 0; i < 8; i++) {
      total += COSINES[8 * k + i] * folded[i][k % 2];
    }
    planes[first + k * step] = total;
    energy += select(total * total, 0, k == 0 && first % AREA == 0);
  }
  return energy;
}

fn radiusSquared(at: i32) -> i32 {
  return (at % BLOCK) * (at % BLOCK) + (at / BLOCK) * (at / BLOCK);
}

fn ringOf(at: i32) -> i32 {
  let square = radiusSquared(at);
  let ring = dot(vec3i(vec3i(square) >= vec3i(7, 16, 36)) + vec3i(vec3i(square) >= vec3i(64, 121, 225)), vec3i(1));
  return select(ring, select(RINGS - 1, RINGS, square < 16), at % BLOCK == 0 || at < BLOCK);
}

// Gives each of the squares that tile luma to a lane. Returns its variance, and how many others have a lower one.
fn rankSquares(lane: i32, side: i32) -> vec2f {
  let across = BLOCK / side;
  let corner = side * (lane / across % across * BLOCK + lane % across);
  var sums = vec2f();
  for (var i = 0; i < side * side; i++) {
    let value = planes[corner + i / side * BLOCK + i % side] - planes[corner];
    sums += vec2f(value, value * value) / f32(side * side);
  }
  let variance = sums.y - sums.x * sums.x;
  variances[lane] = variance;
  workgroupBarrier();
  var rank = 0;
  for (var other = 0; other < across * across; other++) {
    rank += i32(variances[other] < variance || (variances[other] == variance && other < lane));
  }
  workgroupBarrier();
  return vec2f(variance, f32(select(-1, rank, lane < across * across)));
}

fn countSamples(which: u32) {
  var extremes = vec2f(samples.values[which * 4 * AREA]);
  var counts = vec3f();
  var last = 0.0;
  for (var at = 0u; at < AREA; at++) {
    let value = samples.values[which * 4 * AREA + at];
    let kept = select(counts.xy, vec2f(), vec2((value < extremes.x), (value > extremes.y)));
    extremes = vec2f(min(extremes.x, value), max(extremes.y, value));
    counts = vec3f(kept + vec2f(extremes == vec2f(value)), counts.z + f32(at % BLOCK > 0 && value == last));
    last = value;
  }
  blocks[which].extremes = vec4f(extremes.x, counts.x / AREA, extremes.y, counts.y / AREA);
  blocks[which].repeats = counts.z / (AREA - BLOCK);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  let which = group.x;
  let start = i32(which) * 4 * AREA;
  // Measured from each plane's first sample, a flat block is exactly zero.
  for (var at = lane; at < 4 * AREA; at += LANES) {
    planes[at] = samples.values[start + at] - samples.values[start + at / AREA * AREA];
  }
  workgroupBarrier();
  let fours = rankSquares(lane, 4);
  let twos = rankSquares(lane, 2);
  if (fours.y == 0 || fours.y == 4) {
    blocks[which].gaps[i32(fours.y) / 4] = fours.x;
  }
  if (twos.y == 12) {
    blocks[which].gaps[2] = twos.x;
  }
  for (var down = 0; down < 2; down++) {
    let first = select(lane * BLOCK, lane / BLOCK * AREA + lane % BLOCK, down == 1);
    energies[lane] = transform(first, select(1, BLOCK, down == 1));
    workgroupBarrier();
  }

  if (lane < 4 * RINGS) {
    var sums = vec3f();
    for (var at = 1; at < AREA; at++) {
      let value = planes[lane / RINGS * AREA + at];
      sums += select(vec3f(), vec3f(value * value, abs(value), 1), ringOf(at) == lane % RINGS);
    }
    blocks[which].power[lane] = sums.x / sums.z;
    blocks[which].magnitude[lane] = sums.y / sums.z;
  } else if (lane < 4 * RINGS + 5) {
    // Each component with itself, and then each chroma with luma.
    let pair = lane - 4 * RINGS;
    let offsets = AREA * select(vec2i(pair), vec2i(pair - 2, 0), pair > 2);
    var total = 0.0;
    for (var i = 0; i < 64; i++) {
      let at = i / 8 * BLOCK + i % 8;
      let isMiddling = radiusSquared(at) >= 7 && radiusSquared(at) < 64;
      total += select(0, planes[offsets.x + at] * planes[offsets.y + at], isMiddling);
    }
    blocks[which].middle[pair] = total / AREA;
  } else if (lane == 4 * RINGS + 5) {
    var energy = 0.0;
    for (var line = 0; line < 3 * BLOCK; line++) {
      energy += energies[line];
    }
    blocks[which].deviation = sqrt(energy) / BLOCK;
    blocks[which].mean = samples.values[start] + planes[0] / BLOCK;
    countSamples(which);
  }
}
