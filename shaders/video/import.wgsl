// Copies an opaque video frame, at its display size, to a texture of our own. One invocation per pixel.

@group(0) @binding(0) var frame: texture_external;
@group(0) @binding(1) var smoothly: sampler;
@group(0) @binding(2) var copy: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(copy);
  if (all(id.xy < size)) {
    let texel = textureSampleBaseClampToEdge(frame, smoothly, (vec2f(id.xy) + 0.5) / vec2f(size));
    // The fourth byte of RGBX comes through as if it were alpha.
    textureStore(copy, id.xy, vec4f(texel.rgb, 1.0));
  }
}
