// A change of bands, from one set of planes to another. One invocation per pixel.
// #include "../gpu/linear.wgsl"
// #include "../raster/basis.wgsl"

const BANDS = 1;

struct Params {
  area: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var<storage, read_write> mapped: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let pixel = i32(linearIndex(id, groups));
  if (pixel >= params.area) {
    return;
  }
  for (var band = 0; band < BANDS; band++) {
    mapped[band * params.area + pixel] = component(band, pixel, params.area);
  }
}
