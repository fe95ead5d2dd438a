// Moves s towards M t, and reflects it through each row's proximal map (equations 69 to 71).
// #include "admm.wgsl"

const RELAXATION = 1.0;

@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> choice: array<f32>;
@group(0) @binding(3) var<storage> unknowns: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> rows: array<vec2f>;

fn unknown(at: i32) -> vec2f {
  return unknowns[at] * vec2f(1.0, -1.0);
}

fn moved(row: i32, at: i32, goal: f32) -> f32 {
  let pair = rows[row * area() + at];
  return pair.x + RELAXATION * (goal - 0.5 * (pair.x + pair.y));
}

// For the two or three rows of one norm.
fn shrink(first: i32, three: bool, at: i32, goals: vec3f, threshold: f32) {
  var s = vec3f(moved(first, at, goals.x), moved(first + 1, at, goals.y), 0.0);
  if (three) {
    s.z = moved(first + 2, at, goals.z);
  }
  let q = s * (1.0 - 2.0 * threshold / max(length(s), threshold));
  rows[first * area() + at] = vec2f(s.x, q.x);
  rows[(first + 1) * area() + at] = vec2f(s.y, q.y);
  if (three) {
    rows[(first + 2) * area() + at] = vec2f(s.z, q.z);
  }
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let at = i32(id.y) * params.size.x + i32(id.x);
  let near = neighbours(vec2i(id.xy));
  let own = unknown(at);
  let positive = moved(0, at, own.x);
  rows[at] = vec2f(positive, abs(positive));

  let tau = select(choice[0], params.mu, params.mu > 0.0) / params.penalty;
  let blurred = moved(1, at, own.y);
  let gap = blurred + params.background - tau;
  let product = 4.0 * tau * max(planes[params.band * area() + at] * params.unit, 0.0);
  let root = sqrt(gap * gap + product);
  // The second form does not cancel.
  let doubled = select(gap + root, product / max(root - gap, 1e-30), gap < 0.0);
  rows[area() + at] = vec2f(blurred, doubled - 2.0 * params.background - blurred);

  var slope = vec2f(unknown(at + near.y).x, unknown(at + near.w).x) - own.x;
  if (ORDER == 1) {
    let bend = slope + vec2f(unknown(at + near.x).x, unknown(at + near.z).x) - own.x;
    let mixed = unknown(at + near.y + near.w).x - own.x - slope.x - slope.y;
    shrink(2, true, at, vec3f(bend, mixed / ROOT_HALF), params.thresholds.x);
    return;
  }
  if (ORDER == 2) {
    let field = unknown(area() + at);
    let across = unknown(area() + at + near.y) - field;
    let down = unknown(area() + at + near.w) - field;
    shrink(4, true, at, vec3f(across.x, down.y, ROOT_HALF * (down.x + across.y)), params.thresholds.y);
    slope -= field;
  }
  shrink(2, false, at, vec3f(slope, 0.0), params.thresholds.x);
}
