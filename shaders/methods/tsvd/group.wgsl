// What the kernels that take one group of patches per workgroup have in common.

const GROUP = 30;
// A group's matrix and its eigenvalues, as eigen.wgsl lays them out.
const STRIDE = GROUP * (GROUP + 1);

struct Params {
  size: vec2i,
  // The first group of this batch.
  first: i32,
  bands: i32,
  threshold: f32,
  // Always 8, but hidden from the compiler: unrolling the loops over a patch costs software adapters seconds.
  side: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> matches: array<i32>;
@group(0) @binding(2) var<storage> slices: array<f32>;

// Only an image that is hardly larger than a patch has too few to fill a group.
fn memberCount(firstMatch: i32) -> i32 {
  var count = GROUP;
  while (matches[firstMatch + count - 1] < 0) {
    count--;
  }
  return count;
}
