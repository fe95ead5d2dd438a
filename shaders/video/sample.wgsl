// Copies out the blocks that the noise is measured in, and compares them with the history. A workgroup takes four
// blocks, and each lane a square of 4 x 4.
// #include "stream.wgsl"
// #include "move.wgsl"
// #include "comparison.wgsl"
// #include "../noise/samples.wgsl"

@group(0) @binding(5) var<storage, read_write> samples: Samples;

// The sums of the frame and of the difference, and of the history and of the difference's square.
var<workgroup> parts: array<mat2x4f, 64>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let which = i32(id.x) / 16;
  let square = 4 * vec2i(id.xx / vec2u(1, 4) % 4);
  let exists = which < params.grid.x * params.grid.y;
  var sums = mat2x4f();
  if (exists) {
    let corner = sampledCorner(which, params.grid, params.size) + square;
    let rows = moveSquare(corner, motion[squareIndex(corner / 8, 8)]);
    // #unroll
    for (var i = 0; i < 16; i++) {
      let pixel = pixelAt(corner + vec2i(i % 4, i / 4));
      let moved = state.hasLast * rows[i / 4][i % 4];
      let values = vec4f(pixel, pixel.x - moved.w);
      for (var plane = 0; plane < 4; plane++) {
        samples.values[(4 * which + plane) * AREA + (square.y + i / 4) * BLOCK + square.x + i % 4] = values[plane];
      }
      sums += mat2x4f(values, vec4f(moved.xyz, values.w * values.w));
    }
  }
  parts[lane] = sums;
  workgroupBarrier();
  if (exists && lane % 16 == 0) {
    for (var i = 1u; i < 16; i++) {
      sums += parts[lane + i];
    }
    sums *= 1.0 / AREA;
    comparisons[which] = Comparison(sums[0].xyz, sums[1].w, sums[1].xyz, max(sums[1].w - sums[0].w * sums[0].w, 0));
  }
  if (id.x == 0) {
    samples.hasLast = state.hasLast;
  }
}
