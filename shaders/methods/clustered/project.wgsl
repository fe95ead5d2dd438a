// Projects each pixel's patch on up to four components. One invocation per pixel; z names the group of four.
// #include "../../raster/border.wgsl"

struct Params {
  size: vec2i,
  bands: i32,
  radius: i32,
  dimensions: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
// By group, then band, row and column of the patch.
@group(0) @binding(2) var<storage> components: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> guide: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  let at = vec2i(id.xy);
  let size = params.size;
  if (any(at >= size)) {
    return;
  }
  let radius = params.radius;
  var element = i32(group.z) * params.bands * (2 * radius + 1) * (2 * radius + 1);
  var total = vec4f();
  for (var band = 0; band < params.bands; band++) {
    for (var y = at.y - radius; y <= at.y + radius; y++) {
      let row = (band * size.y + mirror(y, size.y)) * size.x;
      for (var dx = -radius; dx <= radius; dx++) {
        total += components[element] * planes[row + mirror(at.x + dx, size.x)];
        element++;
      }
    }
  }
  // #unroll
  for (var i = 0; i < 4; i++) {
    let dimension = 4 * i32(group.z) + i;
    if (dimension < params.dimensions) {
      guide[(dimension * size.y + at.y) * size.x + at.x] = total[i];
    }
  }
}
