// Convolves up to three weighted bands and their weights with a window of cosines, by running sums (window.ts).
// An invocation takes a run of one line for one cluster. Each pass goes down columns and writes them as rows, so
// that neighbours always read side by side.
// #include "../../raster/border.wgsl"

const DOWN = true;
const HARMONICS = 3;
const TOGETHER = 3;

struct Params {
  amplitudes: vec4f,
  size: vec2i,
  radius: i32,
  period: i32,
  run: i32,
  band: i32,
  bands: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> weights: array<f32>;
@group(0) @binding(3) var<storage> phases: array<vec2f>;
@group(0) @binding(4) var<storage> source: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> result: array<vec4f>;

// The weight is in w.
fn sampleAt(pixel: i32, cluster: i32, starts: vec3i) -> vec4f {
  let index = cluster * params.size.x * params.size.y + pixel;
  if (!DOWN) {
    return source[index];
  }
  var value = vec4f(0.0, 0.0, 0.0, 1.0);
  // #unroll
  for (var i = 0; i < TOGETHER; i++) {
    value[i] = planes[starts[i] + pixel];
  }
  return weights[index] * value;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  let shape = select(params.size.yx, params.size, DOWN);
  let line = i32(id.x);
  let cluster = i32(group.y);
  if (line >= shape.x) {
    return;
  }
  // A box has no harmonics, but is given the same bindings.
  _ = &phases;
  let area = shape.x * shape.y;
  let starts = min(params.band + vec3i(0, 1, 2), vec3i(params.bands - 1)) * area;
  let radius = params.radius;
  let start = i32(group.z) * params.run;
  var level = vec4f();
  var waves: array<mat2x4f, HARMONICS + 1>;
  // The phases of the sample that enters, of the middle, and of the sample that leaves.
  var phase = vec3i(2 * radius + 1, radius + 1, 0) % params.period;
  for (var at = start - 2 * radius; at < min(start + params.run, shape.y); at++) {
    let entering = sampleAt(mirror(at + radius, shape.y) * shape.x + line, cluster, starts);
    var leaving = vec4f();
    if (at > start) {
      leaving = sampleAt(mirror(at - radius - 1, shape.y) * shape.x + line, cluster, starts);
    }
    level += entering - leaving;
    var total = params.amplitudes.x * level;
    // #unroll
    for (var k = 0; k < HARMONICS; k++) {
      let gain = phases[phase.x * HARMONICS + k];
      let middle = phases[phase.y * HARMONICS + k];
      let loss = phases[phase.z * HARMONICS + k];
      waves[k] += mat2x4f(gain.x * entering - loss.x * leaving, gain.y * entering - loss.y * leaving);
      total += waves[k] * (params.amplitudes[k + 1] * middle);
    }
    phase = select(phase + 1, vec3i(), phase + 1 == vec3i(params.period));
    if (at >= start) {
      result[cluster * area + line * shape.y + at] = total;
    }
  }
}
