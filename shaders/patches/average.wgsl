// Takes the weighted mean of what the patches removed (see aggregate.wgsl) off the noisy planes. An invocation walks
// down RUN rows of one column, sliding the window's vertical half through registers. z is the band.
// #include "aggregate.wgsl"

const RUN = 16;

struct Params {
  size: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> sums: array<i32>;
@group(0) @binding(2) var<storage> noisy: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = params.size;
  let at = vec3i(id) * vec3i(1, RUN, 1);
  if (any(at.xy >= size)) {
    return;
  }
  let area = size.x * size.y;
  // pending[j] is the weight gathered so far for the row j further down.
  var pending: array<f32, 9>;
  for (var y = max(at.y - 7, 0); y < min(at.y + RUN, size.y); y++) {
    let pixel = y * size.x + at.x;
    var across = 0.0;
    // #unroll
    for (var i = 0; i < 8; i++) {
      across += select(0.0, WINDOW[i] * f32(sums[(2 * at.z + 1) * area + pixel - i]), i <= at.x);
    }
    // #unroll
    for (var j = 0; j < 8; j++) {
      pending[j] = pending[j + 1] + WINDOW[j] * across;
    }
    if (y >= at.y) {
      result[at.z * area + pixel] = noisy[at.z * area + pixel] - f32(sums[2 * at.z * area + pixel]) / pending[0];
    }
  }
}
