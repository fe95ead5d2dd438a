// What the temporal filter's kernels share. Pairs are for luma and for chroma, and all values are in the data's units.

// Motion is found for squares of this side.
const BLOCK = 16;
// A variance that says that there is no history at all.
const UNKNOWN = 1e4;
const LEAST_SIGMA = 1e-6;

// Carried from frame to frame. All zeros starts a stream.
struct State {
  // The noise's deviation.
  sigma: vec2f,
  // The noise as single frames show it, and `sigma` over that.
  spatial: vec2f,
  temporal: vec2f,
  // How much louder the noise is in means of 4 x 4 pixels than white noise would be.
  coarse: vec2f,
  frames: f32,
  // Frames since a cut, which slow the estimate down.
  settled: f32,
  // 1 if this frame has nothing to do with the last.
  cut: f32,
}

struct Params {
  size: vec2i,
  blocks: vec2i,
  // The stated noise and its `coarse`, or negative where they are to be measured.
  sigma: vec2f,
  coarse: vec2f,
  // Blocks from one that the noise survey reads to the next.
  stride: i32,
  strength: f32,
}

@group(0) @binding(0) var<uniform> params: Params;

fn load(texture: texture_2d<f32>, at: vec2i) -> vec4f {
  return textureLoad(texture, clamp(at, vec2i(), params.size - 1), 0);
}

fn blockIndex(cell: vec2i) -> i32 {
  return dot(clamp(cell, vec2i(), params.blocks - 1), vec2i(1, params.blocks.x));
}

// Orders candidates by cost in a workgroup's atomicMax, which starts from zero. The low bits carry the lane.
fn rank(cost: f32, lane: u32) -> u32 {
  return ~((bitcast<u32>(cost) & ~127u) | lane);
}

fn laneOf(key: u32) -> i32 {
  return i32(~key & 127u);
}
