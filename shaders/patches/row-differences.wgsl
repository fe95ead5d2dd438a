// The squared difference, over all bands, between each pixel and its shifted partner. z is the shift.
// #include "shift-row.wgsl"
// #include "../raster/basis.wgsl"

const BANDS = 5;

@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (any(at.xy >= params.size + 2 * params.radius)) {
    return;
  }
  let area = params.size.x * params.size.y;
  let pixel = mirroredPixel(at.xy - params.radius);
  let partner = mirroredPixel(at.xy - params.radius + shiftOf(at.z));
  var total = 0.0;
  for (var band = 0; band < BANDS; band++) {
    let difference = component(band, pixel, area) - component(band, partner, area);
    total += difference * difference;
  }
  result[paddedIndex(at.xy, at.z)] = total;
}
