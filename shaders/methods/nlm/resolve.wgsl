// Divides the weighted sums by the weights and undoes the change of bands. With POLISH, a 3x3 Wiener filter first
// removes the noise left where a pixel found few matches (see polish() in cpu.ts).
// An invocation walks down RUN rows of one column, for all three colours or for one band. z counts slices within bands.
// #include "../../raster/border.wgsl"

const BANDS = 1;
const POLISH = false;
const RUN = 8;

const TOGETHER = select(1, 3, BANDS == 3);

struct Params {
  residual: vec3f,
  rician: f32,
  size: vec3i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> sums: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var<storage, read_write> planes: array<f32>;

// The weighted means, and in w the reciprocal of the weights.
fn meanAt(pixel: i32, band: i32) -> vec4f {
  let area = params.size.x * params.size.y * params.size.z;
  var total = vec4f(sums[band * area + pixel], 0.0, 0.0, 1.0);
  if (TOGETHER == 3) {
    total.y = sums[area + pixel];
    total.z = sums[2 * area + pixel];
  }
  return total * (1.0 / sums[BANDS * area + pixel]);
}

// One row of the 3x3 window, whose taps are 1/4, 1/2, 1/4 each way.
struct Moments {
  middle: vec4f,
  mean: vec3f,
  variance: vec3f,
}

fn combine(middle: vec4f, a: vec3f, b: vec3f, c: vec3f, within: vec3f) -> Moments {
  let mean = 0.25 * (a + c) + 0.5 * b;
  let between = 0.25 * ((a - mean) * (a - mean) + (c - mean) * (c - mean)) + 0.5 * (b - mean) * (b - mean);
  return Moments(middle, mean, within + between);
}

fn rowMoments(columns: vec3i, y: i32, band: i32) -> Moments {
  let pixels = mirror(y, params.size.y) * params.size.x + columns;
  let middle = meanAt(pixels.y, band);
  return combine(middle, meanAt(pixels.x, band).xyz, middle.xyz, meanAt(pixels.z, band).xyz, vec3f());
}

// As in cpu.ts.
fn unbiased(mean: f32) -> f32 {
  let ratio = params.rician / max(mean * mean, params.rician + 1e-30);
  return select(mean, abs(mean) * sqrt(max(1.0 - ratio * (1.0 + 0.8966 * ratio), 0.0)), params.rician > 0.0);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = params.size;
  let x = i32(id.x);
  let top = i32(id.y) * RUN;
  let band = i32(id.z) / size.z;
  if (x >= size.x) {
    return;
  }
  let area = size.x * size.y * size.z;
  let columns = i32(id.z) % size.z * size.x * size.y + vec3i(mirror(x - 1, size.x), x, mirror(x + 1, size.x));
  var above: Moments;
  var here: Moments;
  // The polish needs two rows of run-up.
  for (var y = top - select(0, 2, POLISH); y < min(top + RUN, size.y); y++) {
    let pixel = y * size.x + columns.y;
    var value: vec3f;
    if (POLISH) {
      let below = rowMoments(columns, y + 1, band);
      let within = 0.25 * (above.variance + below.variance) + 0.5 * here.variance;
      let local = combine(here.middle, above.mean, here.mean, below.mean, within);
      let gain = local.variance / (local.variance + params.residual * here.middle.w + 1e-20);
      value = local.mean + gain * (here.middle.xyz - local.mean);
      above = here;
      here = below;
    } else {
      value = meanAt(pixel, band).xyz;
    }
    if (y < top) {
      continue;
    }
    if (TOGETHER == 3) {
      // #unroll
      for (var c = 0; c < 3; c++) {
        planes[c * area + pixel] = unbiased(dot(vec3f(bandMap[3 * c], bandMap[3 * c + 1], bandMap[3 * c + 2]), value));
      }
    } else {
      planes[band * area + pixel] = unbiased(bandMap[band] * value.x);
    }
  }
}
