// The layout of a tile's interleaved samples, as they are uploaded and read back.

const BITS = 8;
const SIGNED = false;
const CHANNELS = 4;
const BANDS = 3;

const PER_WORD = 32 / BITS;

struct Params {
  pixels: u32,
  // Data to working values when unpacking, and the reverse when packing.
  scale: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> origin: array<f32>;
