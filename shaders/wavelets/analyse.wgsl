// Splits data into its low and high band along one axis. See pass.wgsl for the layout of the work.
// #include "pass.wgsl"
// #include "../raster/border.wgsl"

const ZERO = 0;
const CONSTANT = 1;
const SYMMETRIC = 2;
const REFLECT = 3;
const PERIODIC = 4;
const PERIODIZATION = 5;
const SMOOTH = 6;
const ANTISYMMETRIC = 7;
const ANTIREFLECT = 8;
const BOUNDARY = SYMMETRIC;

@group(0) @binding(1) var<storage> data: array<f32>;
@group(0) @binding(2) var<storage, read_write> low: array<f32>;
@group(0) @binding(3) var<storage, read_write> high: array<f32>;

// A sample of the line that starts at `first`, continued past its ends as extend() in src/wavelets/boundary.ts does.
fn extended(first: i32, index: i32, length: i32, inner: i32) -> f32 {
  let last = length - 1;
  var nearest = index;
  var factor = 1.0;
  var added = 0.0;
  if (index < 0 || index > last) {
    nearest = clamp(index, 0, last);
    if (BOUNDARY == ZERO) {
      factor = 0.0;
    } else if (BOUNDARY == REFLECT) {
      nearest = mirror(index, length);
    } else if (BOUNDARY == PERIODIC) {
      nearest = modulo(index, length);
    } else if (BOUNDARY == PERIODIZATION) {
      nearest = min(modulo(index, length + (length & 1)), last);
    } else if (BOUNDARY == SYMMETRIC || BOUNDARY == ANTISYMMETRIC) {
      let phase = modulo(index, 2 * length);
      nearest = min(phase, 2 * length - 1 - phase);
      factor = select(1.0, -1.0, BOUNDARY == ANTISYMMETRIC && phase > last);
    } else if (BOUNDARY == SMOOTH) {
      let inside = clamp(nearest - sign(index), 0, last);
      added = f32(abs(index - nearest)) * (data[first + nearest * inner] - data[first + inside * inner]);
    } else if (BOUNDARY == ANTIREFLECT && last > 0) {
      let phase = modulo(index, 2 * last);
      let end = data[first + last * inner];
      nearest = min(phase, 2 * last - phase);
      factor = select(1.0, -1.0, phase > last);
      added = f32((index - phase) / last) * (end - data[first]) + (1.0 - factor) * end;
    }
  }
  return factor * data[first + nearest * inner] + added;
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let invocation = linearIndex(id, groups);
  if (invocation >= params.count) {
    return;
  }
  let p = params;
  let place = placeOf(invocation);
  let first = place.line * p.length * p.inner + place.offset;
  let end = min(place.position + p.run * p.spacing, p.halves);

  // window[j] is the sample that tap j meets. The positions before the run only fill it.
  var window: array<f32, TAPS>;
  for (var k = place.position - (TAPS / STEP - 1) * p.spacing; k < end; k += p.spacing) {
    // #unroll
    for (var j = 1; j < TAPS - STEP + 1; j++) {
      window[TAPS - j] = window[TAPS - j - STEP];
    }
    // #unroll
    for (var j = 0; j < STEP; j++) {
      window[j] = extended(first, STEP * k + p.phase - j, p.length, p.inner);
    }
    if (k >= place.position) {
      var bands = vec2f();
      // #unroll
      for (var j = 0; j < TAPS; j++) {
        bands += vec2f(LOW[j], HIGH[j]) * window[j];
      }
      let at = (place.line * p.halves + k) * p.inner + place.offset;
      low[at] = bands.x;
      high[at] = bands.y;
    }
  }
}
