// Planes of working values back to interleaved samples, written over the input so that alpha stays as it was.
// Integers round and saturate. One invocation per 32-bit word of samples.
// #include "../gpu/linear.wgsl"
// #include "samples.wgsl"

@group(0) @binding(2) var<storage, read_write> words: array<u32>;
@group(0) @binding(3) var<storage> planes: array<f32>;

const MASK = 0xffffffffu >> (32 - BITS);

fn encode(value: f32) -> u32 {
  if (BITS == 32) {
    return bitcast<u32>(value);
  }
  let least = select(0.0, -32768.0, SIGNED);
  return bitcast<u32>(i32(clamp(floor(value + 0.5), least, least + f32(MASK)))) & MASK;
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  var pixel = index * PER_WORD / CHANNELS;
  if (pixel >= params.pixels) {
    return;
  }
  var channel = index * PER_WORD - pixel * CHANNELS;
  var word = select(0u, words[index], BANDS < CHANNELS);
  // #unroll
  for (var slot = 0; slot < 4; slot++) {
    if (slot < PER_WORD && channel < BANDS && pixel < params.pixels) {
      let shift = u32(slot * BITS) % 32;
      let bits = encode(planes[channel * params.pixels + pixel] * params.scale + origin[channel]);
      word = (word & ~(MASK << shift)) | (bits << shift);
    }
    channel++;
    pixel += u32(channel == CHANNELS);
    channel = select(channel, 0u, channel == CHANNELS);
  }
  words[index] = word;
}
