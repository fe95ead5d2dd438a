// One invocation per texel; z is the layer.
// #include "quads.wgsl"

@group(0) @binding(1) var<storage> samples: array<f32>;
@group(0) @binding(2) var quads: texture_storage_2d_array<rgba32float, write>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (all(at.xy < params.size)) {
    let places = placesOf(at);
    let inside = min(places, vec4i(params.end - 1));
    let quad = vec4f(samples[inside.x], samples[inside.y], samples[inside.z], samples[inside.w]);
    textureStore(quads, at.xy, at.z, select(vec4f(), quad, places == inside));
  }
}
