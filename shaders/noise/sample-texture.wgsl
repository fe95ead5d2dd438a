// Copies out the blocks of the caller's texture that its noise is measured in. One invocation per sample.
// #include "../engine/texel.wgsl"
// #include "samples.wgsl"

@group(0) @binding(2) var<storage, read_write> samples: Samples;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  // The window is the grid of blocks.
  let size = vec2i(textureDimensions(source));
  let which = i32(id.z);
  let texel = textureLoad(source, min(sampledCorner(which, params.window.zw, size) + vec2i(id.xy), size - 1), 0);
  let colour = toWorking(select(texel.rgb, vec3f(), isHole(texel)));
  let values = vec4f(colour * mat3x3f(1, 1, 1, 1, 0, -1, 1, -2, 1) * inverseSqrt(vec3f(3, 2, 6)), 0);
  for (var plane = 0; plane < 4; plane++) {
    samples.values[(4 * which + plane) * AREA + i32(id.y * BLOCK + id.x)] = values[plane];
  }
  if (all(id == vec3u())) {
    samples.hasLast = 0;
  }
}
