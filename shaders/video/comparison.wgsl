// A sampled block beside the last frame.

struct Comparison {
  now: vec3f,
  // The mean square of the change in luma.
  change: f32,
  before: vec3f,
  // The same about its mean.
  mismatch: f32,
}

@group(0) @binding(6) var<storage, read_write> comparisons: array<Comparison>;
