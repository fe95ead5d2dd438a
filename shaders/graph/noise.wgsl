// Standard normal numbers that depend only on the seed and the place, so that tiles agree.
// One invocation per sample; z is the channel.

struct Params {
  corner: vec2u,
  size: vec2u,
  seed: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> result: array<f32>;

fn scramble(value: u32) -> u32 {
  let state = value * 747796405u + 2891336453u;
  let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
  return (word >> 22u) ^ word;
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (all(id.xy < params.size)) {
    let place = id.xy + params.corner;
    let bits = scramble(place.x + scramble(place.y + scramble(id.z + scramble(params.seed))));
    let fractions = (vec2f(vec2u(bits >> 16u, bits & 65535u)) + 0.5) / 65536.0;
    let angle = 6.2831853 * (fractions.y - 0.5);
    result[(id.z * params.size.y + id.y) * params.size.x + id.x] = sqrt(max(-2.0 * log(fractions.x), 0.0)) * cos(angle);
  }
}
