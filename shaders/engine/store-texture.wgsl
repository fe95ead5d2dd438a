// Writes a tile to a storage texture. One invocation per pixel.
// #include "result-texel.wgsl"

alias Destination = texture_storage_2d<rgba8unorm, write>;

@group(0) @binding(3) var destination: Destination;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (all(vec2i(id.xy) < params.core.zw)) {
    let at = params.core.xy + vec2i(id.xy);
    textureStore(destination, at, resultAt(at));
  }
}
