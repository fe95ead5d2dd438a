// Shift-wise accumulation for features too many, or patches too wide, for registers. Each pass has an invocation for
// each element that it writes, and z counts slices within shifts, or in the last pass within bands.
// #include "shift-row.wgsl"

// Squared differences; the window across; the window down, and weights; the weighted sums.
const PASS = 0;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = params.size;
  let at = vec3i(vec2i(id.xy), i32(id.z) % size.z);
  let layer = i32(id.z) / size.z;
  let radius = params.radius;
  if (any(at.xy >= size.xy + select(vec2i(), vec2i(2 * radius), vec2(PASS < 1, PASS < 2)))) {
    return;
  }
  let shift = params.shift + vec3i(layer, 0, 0);
  var index = paddedIndex(at, layer);
  var total = 0.0;
  if (PASS == 0) {
    let pixel = at - vec3i(radius, radius, 0);
    for (var band = params.counts.x; band < params.counts.y; band++) {
      let difference = feature(band, pixel) - feature(band, pixel + shift);
      total += difference * difference;
    }
  } else if (PASS < 3) {
    for (var t = 0; t <= 2 * radius; t++) {
      total += taps[2 * abs(t - radius) + PASS - 1] * source[index + t * select(1, size.x + 2 * radius, PASS == 2)];
    }
    if (PASS == 2) {
      total = weigh(at, shift, total);
    }
  } else {
    index = (i32(id.z) * size.y + at.y) * size.x + at.x;
    total = select(result[index], 0.0, params.fresh > 0);
    for (var t = 0; t <= -2 * params.shift.x; t++) {
      var value = 1.0;
      if (layer < params.counts.z) {
        value = feature(layer, at + params.shift + vec3i(t, 0, 0));
      }
      total += source[paddedIndex(at, t)] * value;
    }
  }
  result[index] = total;
}
