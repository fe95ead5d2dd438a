// The layers that move samples: see src/network/layers/rearrange.ts. One invocation per result; z is the channel.

const UNSHUFFLE = 0;
const SHUFFLE = 1;
const UPSAMPLE = 2;
const POOL = 3;
const SHIFT = 4;
const ROTATE = 5;
const MOVE = 0;
// A factor, a number of rows or a number of quarter turns.
const AMOUNT = 2;

struct Params {
  source: vec2i,
  size: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> source: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;

fn fetch(at: vec2i, channel: i32) -> f32 {
  let inside = clamp(at, vec2i(0), params.source - 1);
  return select(0.0, source[(channel * params.source.y + inside.y) * params.source.x + inside.x], all(at == inside));
}

fn moved(at: vec2i, channel: i32) -> f32 {
  let factor = max(AMOUNT, 1);
  let last = params.source - 1;
  switch (MOVE) {
    case UNSHUFFLE: {
      return fetch(factor * at + vec2i(channel, channel / factor) % factor, channel / (factor * factor));
    }
    case SHUFFLE: {
      return fetch(at / factor, (channel * factor + at.y % factor) * factor + at.x % factor);
    }
    case UPSAMPLE: {
      return fetch(at / 2, channel);
    }
    case POOL: {
      let upper = max(fetch(2 * at, channel), fetch(2 * at + vec2i(1, 0), channel));
      return max(upper, max(fetch(2 * at + vec2i(0, 1), channel), fetch(2 * at + 1, channel)));
    }
    case SHIFT: {
      return fetch(at - vec2i(0, AMOUNT), channel);
    }
    default: {
      let odd = select(vec2i(at.y, last.y - at.x), vec2i(last.x - at.y, at.x), AMOUNT == 1);
      return fetch(select(odd, last - at, AMOUNT == 2), channel);
    }
  }
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (all(at.xy < params.size)) {
    result[(at.z * params.size.y + at.y) * params.size.x + at.x] = moved(at.xy, at.z);
  }
}
