// A change of bands (BandMap in src/raster/colour.ts), from one set of planes to another. One invocation per pixel.
// #include "../gpu/linear.wgsl"

const BANDS = 1;

struct Params {
  area: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var<storage, read_write> mapped: array<f32>;

fn component(band: i32, pixel: i32, area: i32) -> f32 {
  if (BANDS == 3) {
    let row = vec3f(bandMap[3 * band], bandMap[3 * band + 1], bandMap[3 * band + 2]);
    return dot(row, vec3f(planes[pixel], planes[area + pixel], planes[2 * area + pixel]));
  }
  return bandMap[band] * planes[band * area + pixel];
}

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
