// Multiplies each pixel's bands by a matrix, between two strided views (src/methods/tsvd/slices.ts). One invocation per
// result; z is the band.
// #include "../../raster/border.wgsl"

struct Params {
  sourceShape: vec3i,
  sourceStrides: vec3i,
  shape: vec3i,
  strides: vec3i,
  matrixStrides: vec2i,
  firstBand: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> source: array<f32>;
@group(0) @binding(2) var<storage> matrix: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let p = params;
  let at = vec3i(id) + vec3i(0, 0, p.firstBand);
  if (any(at >= p.shape)) {
    return;
  }
  let first = dot(vec2i(mirror(at.x, p.sourceShape.x), mirror(at.y, p.sourceShape.y)), p.sourceStrides.xy);
  var total = 0.0;
  for (var band = 0; band < p.shape.z; band++) {
    total += matrix[dot(vec2i(at.z, band), p.matrixStrides)] * source[first + band * p.sourceStrides.z];
  }
  result[dot(at, p.strides)] = total;
}
