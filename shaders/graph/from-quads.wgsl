// One invocation per texel; z is the layer.
// #include "quads.wgsl"

@group(0) @binding(1) var<storage, read_write> samples: array<f32>;
@group(0) @binding(2) var quads: texture_2d_array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (all(at.xy < params.size)) {
    let places = placesOf(at);
    let quad = textureLoad(quads, at.xy, at.z, 0);
    // #unroll
    for (var k = 0; k < 4; k++) {
      if (places[k] < params.end) {
        samples[places[k]] = quad[k];
      }
    }
  }
}
