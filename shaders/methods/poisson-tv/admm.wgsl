// What the kernels of src/methods/poisson-tv/model.ts share. Each has one invocation per pixel or frequency. `rows` holds
// a plane for each row of M, of s and q side by side.

// 0 for TV, 1 for the Hessian's, and 2 for TGV.
const ORDER = 0;
const ROWS = 4;
const ROOT_HALF = 0.70710678;

struct Params {
  size: vec2i,
  thresholds: vec2f,
  band: i32,
  unit: f32,
  background: f32,
  penalty: f32,
  // 0 for the one that was chosen.
  mu: f32,
}

@group(0) @binding(0) var<uniform> params: Params;

fn area() -> i32 {
  return params.size.x * params.size.y;
}

// The changes of index to the left, right, up and down, which wrap round.
fn neighbours(at: vec2i) -> vec4i {
  let last = params.size - 1;
  let before = select(vec2i(-1), last, at == vec2i());
  let after = select(vec2i(1), -last, at == last);
  return vec4i(before.x, after.x, params.size.x * vec2i(before.y, after.y));
}
