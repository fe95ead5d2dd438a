// Where the four samples of each texel of an array texture lie in a buffer: see src/graph/quads.ts.

struct Params {
  // The first sample's index moves so far along x, y and the layers, and the four lie so far from it.
  strides: vec3i,
  offsets: vec4i,
  size: vec2i,
  // Samples from here on do not exist.
  end: i32,
}

@group(0) @binding(0) var<uniform> params: Params;

fn placesOf(at: vec3i) -> vec4i {
  return dot(at, params.strides) + params.offsets;
}
