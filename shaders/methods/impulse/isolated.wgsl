// Whether few pixels nearby are like this one, as in src/methods/impulse/isolation.ts. One invocation per sample.

struct Params {
  size: vec2i,
  radius: i32,
  likeness: f32,
  closeness: f32,
  most: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> values: array<f32>;
@group(0) @binding(2) var<storage> residuals: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

fn isCompany(other: i32, value: f32, own: f32) -> bool {
  return (residuals[other] * own >= params.likeness * own * own) | (abs(values[other] - value) < params.closeness * abs(own));
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let pixel = vec2i(id.xy);
  let size = params.size;
  if (any(pixel >= size)) {
    return;
  }
  let plane = i32(id.z) * size.x * size.y;
  let at = plane + pixel.y * size.x + pixel.x;
  let own = residuals[at];
  let value = values[at];
  let first = max(pixel - params.radius, vec2i());
  let last = min(pixel + params.radius, size - 1);
  var company = -1;
  for (var y = first.y; y <= last.y; y++) {
    for (var x = first.x; x <= last.x; x++) {
      company += i32(isCompany(plane + y * size.x + x, value, own));
    }
  }
  result[at] = f32(company <= params.most);
}
