// The transpose of M on q, apart from the blur. Two real planes ride in each complex one.
// #include "admm.wgsl"

@group(0) @binding(1) var<storage> rows: array<vec2f>;
@group(0) @binding(2) var<storage, read_write> unknowns: array<vec2f>;

fn reflected(row: i32, at: i32) -> f32 {
  return rows[row * area() + at].y;
}

fn difference(row: i32, at: i32, towards: i32) -> f32 {
  return reflected(row, at + towards) - reflected(row, at);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let at = i32(id.y) * params.size.x + i32(id.x);
  let near = neighbours(vec2i(id.xy));
  var total = reflected(0, at) + difference(2, at, near.x) + difference(3, at, near.z);
  if (ORDER == 1) {
    let mixed = difference(4, at + near.z, near.x) - difference(4, at, near.x);
    total += difference(2, at, near.y) + difference(3, at, near.w) + mixed / ROOT_HALF;
  }
  unknowns[at] = vec2f(total, reflected(1, at));
  if (ORDER == 2) {
    unknowns[area() + at] = vec2f(
      difference(4, at, near.x) + ROOT_HALF * difference(6, at, near.z) - reflected(2, at),
      difference(5, at, near.z) + ROOT_HALF * difference(6, at, near.x) - reflected(3, at),
    );
  }
}
