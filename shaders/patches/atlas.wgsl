// Lays bands out side by side for kernels that read patches. Each texel holds a pixel and the three to its right, so that one load
// fetches four. One invocation per pixel; z is the band.
// #include "atlas-layout.wgsl"

struct Params {
  size: vec2i,
  // Bands in a row of the atlas.
  across: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var atlas: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = params.size;
  let at = vec3i(id);
  let cell = size + vec2i(MARGIN, 0);
  if (any(at.xy >= cell)) {
    return;
  }
  let i = (at.z * size.y + at.y) * size.x + clamp(at.x - MARGIN + vec4i(0, 1, 2, 3), vec4i(), vec4i(size.x - 1));
  let corner = atlasCorner(at.z, params.across, size) - vec2i(MARGIN, 0);
  textureStore(atlas, corner + at.xy, vec4f(planes[i.x], planes[i.y], planes[i.z], planes[i.w]));
}
