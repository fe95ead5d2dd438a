// Shared by the passes that handle one row of shifts at a time through memory. Distances and weights have a plane for
// each slice and shift, with the margin that patches reach.
// #include "feature.wgsl"
// #include "weight.wgsl"

struct Params {
  weighting: Weighting,
  size: vec3i,
  // The first shift of the row, and whether the row is the first.
  shift: vec3i,
  fresh: i32,
  radius: i32,
  // The first feature that is compared, the one after the last, and the numbers of those averaged and of all.
  counts: vec4i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(4) var<storage> taps: array<f32>;
@group(0) @binding(5) var<storage> source: array<f32>;
@group(0) @binding(6) var<storage, read_write> result: array<f32>;

fn paddedIndex(at: vec3i, shift: i32) -> i32 {
  let size = params.size.xy + 2 * params.radius;
  return ((shift * params.size.z + at.z) * size.y + at.y) * size.x + at.x;
}

fn weigh(at: vec3i, shift: vec3i, distance: f32) -> f32 {
  let last = params.counts.w - 1;
  return weightOf(params.weighting, priorOf(params.weighting, shift), distance, feature(last, at), feature(last, at + shift));
}
