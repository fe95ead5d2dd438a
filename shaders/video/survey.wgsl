// Measures the noise in a lattice of blocks. One invocation per block.
// #include "stream.wgsl"
// #include "histograms.wgsl"

@group(0) @binding(1) var current: texture_2d<f32>;
@group(0) @binding(2) var residual: texture_2d<f32>;
@group(0) @binding(3) var<storage, read_write> histograms: array<atomic<u32>>;

fn tally(measure: i32, power: vec3f) {
  let position = (log2(max(vec2f(power.x, 0.5 * (power.y + power.z)), vec2f(1e-30))) - LEAST_POWER_LOG) * BINS_PER_OCTAVE;
  let bins = clamp(vec2i(position), vec2i(), vec2i(BINS - 1));
  atomicAdd(&histograms[2 * measure * BINS + bins.x], 1u);
  atomicAdd(&histograms[(2 * measure + 1) * BINS + bins.y], 1u);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let cell = vec2i(id.xy) * params.stride;
  if (any(cell >= params.blocks)) {
    return;
  }
  let corner = max(min(cell * BLOCK, params.size - BLOCK), vec2i());
  var spatial = vec3f();
  var temporal = vec3f();
  var coarse = vec3f();
  var known = true;
  for (var square = 0; square < 16; square++) {
    var total = vec3f();
    for (var i = 0; i < 4; i++) {
      // Samples two apart, since demosaicing and subsampled chroma tie neighbours together.
      var diagonal = vec3f();
      for (var j = 0; j < 4; j++) {
        let at = corner + 4 * vec2i(square % 4, square / 4) + vec2i(i % 2, i / 2) + 2 * vec2i(j % 2, j / 2);
        diagonal += select(-0.5, 0.5, j % 3 == 0) * load(current, at).xyz;
        let texel = load(residual, at);
        let difference = texel.xyz * inverseSqrt(1.0 + texel.w);
        known &= texel.w < UNKNOWN;
        temporal += difference * difference / 256.0;
        total += difference;
      }
      spatial += diagonal * diagonal / 64.0;
    }
    coarse += total * total / 256.0;
  }
  tally(0, spatial);
  // Black bars and burnt-out skies say nothing about the rest.
  if (known && spatial.x > exp2(LEAST_POWER_LOG + 1.0)) {
    tally(1, temporal);
    tally(2, coarse);
  }
}
