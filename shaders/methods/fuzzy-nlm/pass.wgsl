// What the two kernels of a later pass share. Every pixel keeps its own weights, a plane for each shift, and its own
// estimate of its patch, a plane for each element.
// #include "../../raster/border.wgsl"

struct Params {
  size: vec2i,
  search: vec2i,
  radius: i32,
  bands: i32,
  // 1 while each pixel's whole weight is still on itself.
  initial: i32,
  // The factors on the two distances and on the squared shift, and the variance of a patch's noise.
  alpha: f32,
  beta: f32,
  falloff: f32,
  variance: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;

fn pixelAt(at: vec2i) -> i32 {
  return mirror(at.y, params.size.y) * params.size.x + mirror(at.x, params.size.x);
}

fn shiftCount() -> i32 {
  return (2 * params.search.x + 1) * (2 * params.search.y + 1);
}

fn shiftOf(index: i32) -> vec2i {
  return vec2i(index % (2 * params.search.x + 1), index / (2 * params.search.x + 1)) - params.search;
}

fn elementCount() -> i32 {
  return (2 * params.radius + 1) * (2 * params.radius + 1) * params.bands;
}

// An element of the noisy patch. Bands vary fastest.
fn noisy(at: vec2i, element: i32) -> f32 {
  let side = 2 * params.radius + 1;
  let place = element / params.bands;
  return planes[element % params.bands * params.size.x * params.size.y + pixelAt(at + vec2i(place % side, place / side) - params.radius)];
}
