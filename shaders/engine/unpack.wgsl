// Interleaved samples to planes of working values. One invocation per 32-bit word of samples.
// #include "../gpu/linear.wgsl"
// #include "samples.wgsl"

@group(0) @binding(2) var<storage> words: array<u32>;
@group(0) @binding(3) var<storage, read_write> planes: array<f32>;

fn decode(word: u32, slot: u32) -> f32 {
  if (BITS == 32) {
    return bitcast<f32>(word);
  }
  let top = word << (32 - BITS * (slot + 1));
  return select(f32(top >> (32 - BITS)), f32(bitcast<i32>(top) >> (32 - BITS)), SIGNED);
}

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  var pixel = index * PER_WORD / CHANNELS;
  if (pixel >= params.pixels) {
    return;
  }
  let word = words[index];
  var channel = index * PER_WORD - pixel * CHANNELS;
  // #unroll
  for (var slot = 0; slot < 4; slot++) {
    if (slot < PER_WORD && channel < BANDS && pixel < params.pixels) {
      planes[channel * params.pixels + pixel] = (decode(word, u32(slot)) - origin[channel]) * params.scale;
    }
    channel++;
    pixel += u32(channel == CHANNELS);
    channel = select(channel, 0u, channel == CHANNELS);
  }
}
