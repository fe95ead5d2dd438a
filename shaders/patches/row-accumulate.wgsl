// Adds a row of shifts to the weighted sums. z is the band; the plane after the last band sums the weights.
// #include "shift-row.wgsl"
// #include "../raster/basis.wgsl"

const BANDS = 5;

@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var<storage> weights: array<f32>;
@group(0) @binding(4) var<storage, read_write> sums: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (any(at.xy >= params.size)) {
    return;
  }
  let area = params.size.x * params.size.y;
  let index = at.z * area + at.y * params.size.x + at.x;
  var total = 0.0;
  if (params.shiftY > -params.search.y) {
    total = sums[index];
  }
  for (var shift = 0; shift <= 2 * params.search.x; shift++) {
    var value = 1.0;
    if (at.z < BANDS) {
      value = component(at.z, mirroredPixel(at.xy + shiftOf(shift)), area);
    }
    total += weights[paddedIndex(at.xy, shift)] * value;
  }
  sums[index] = total;
}
