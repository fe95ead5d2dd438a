// Makes shrink.wgsl's table from noise that was measured on the GPU, as planPreview() does from a model. One invocation.
// #include "../../noise/state.wgsl"

// The octaves of the finest level's low and high harmonics.
const HARMONICS = vec2f(1.37, 0.42);

@group(0) @binding(0) var<storage> live: Noise;
@group(0) @binding(1) var<storage, read_write> table: array<f32>;

@compute @workgroup_size(1)
fn main() {
  for (var knot = 0; knot < KNOTS; knot++) {
    table[knot] = live.curve[knot];
  }
  table[KNOTS] = live.range.x;
  table[KNOTS + 1] = (KNOTS - 1) / max(live.range.y, 1e-9);
  for (var i = 0; i < 18; i++) {
    let levels = max(select(live.luma, live.chroma, i / 2 % 3 > 0), vec4f(1e-3));
    let octave = min(HARMONICS[i % 2] + f32(i / 6), 3);
    table[KNOTS + 2 + i] = exp2(dot(log2(levels), saturate(1 - abs(octave - vec4f(0, 1, 2, 3)))) - f32(i / 6));
  }
}
