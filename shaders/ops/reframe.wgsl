// Planes in another frame and basis: each pixel is the mean of FACTOR x FACTOR source pixels, mirrored where the frame
// is larger than the source. One invocation per pixel; z is the band, but three bands are mixed and so go together.
// #include "../raster/border.wgsl"

const BANDS = 1;
const FACTOR = 1;

struct Params {
  source: vec2i,
  size: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  let source = params.source;
  if (any(at.xy >= params.size)) {
    return;
  }
  let area = source.x * source.y;
  var total = vec3f();
  for (var i = 0; i < FACTOR * FACTOR; i++) {
    let pixel = mirror(FACTOR * at.y + i / FACTOR, source.y) * source.x + mirror(FACTOR * at.x + i % FACTOR, source.x);
    total.x += planes[at.z * area + pixel];
    if (BANDS == 3) {
      total += vec3f(0, planes[area + pixel], planes[2 * area + pixel]);
    }
  }
  total /= FACTOR * FACTOR;
  let first = (at.z * params.size.y + at.y) * params.size.x + at.x;
  if (BANDS != 3) {
    result[first] = bandMap[at.z] * total.x;
    return;
  }
  // #unroll
  for (var band = 0; band < 3; band++) {
    let row = vec3f(bandMap[3 * band], bandMap[3 * band + 1], bandMap[3 * band + 2]);
    result[first + band * params.size.x * params.size.y] = dot(row, total);
  }
}
