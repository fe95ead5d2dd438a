// Finds the codeword nearest to each pixel's channels, or with LOOKUP gives the codeword that its first channel names.
// One invocation per pixel; a whole workgroup reads the same codeword.
// #include "../gpu/linear.wgsl"

const LOOKUP = false;
const LENGTH = 16;

struct Params {
  area: i32,
  first: i32,
  end: i32,
  count: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> codewords: array<f32>;
@group(0) @binding(2) var<storage> source: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let pixel = params.first + i32(linearIndex(id, groups));
  if (pixel >= params.end) {
    return;
  }
  if (LOOKUP) {
    let start = LENGTH * clamp(i32(source[pixel]), 0, params.count - 1);
    for (var i = 0; i < LENGTH; i++) {
      result[i * params.area + pixel] = codewords[start + i];
    }
    return;
  }
  var pixels: array<f32, LENGTH>;
  // #unroll
  for (var i = 0; i < LENGTH; i++) {
    pixels[i] = source[i * params.area + pixel];
  }
  var best = vec2f(3e38, 0.0);
  for (var word = 0; word < params.count; word++) {
    // The block's own length is the same for all, and would swamp the differences.
    var excess = 0.0;
    // #unroll
    for (var i = 0; i < LENGTH; i++) {
      let entry = codewords[word * LENGTH + i];
      excess += entry * (entry - 2.0 * pixels[i]);
    }
    best = select(best, vec2f(excess, f32(word)), excess < best.x);
  }
  result[pixel] = best.y;
}
