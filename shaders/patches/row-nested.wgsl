// Takes the place of the window passes of row-passes.wgsl, for the mean of the box means of radii 1 to RADIUS, which is
// not separable. An invocation walks down RUN rows of one column. Each row that it reads adds to all the patches that
// hold it, which wait in registers.
// #include "shift-row.wgsl"

const RADIUS = 1;
const RUN = 32;

@compute @workgroup_size(32, 4)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let top = vec3i(id) * vec3i(1, RUN, 1);
  if (top.x >= params.size.x) {
    return;
  }
  var waiting: array<f32, 2 * RADIUS + 2>;
  for (var y = top.y; y < min(top.y + RUN, params.size.y) + 2 * RADIUS; y++) {
    let middle = paddedIndex(vec3i(top.x + RADIUS, y, 0), top.z);
    // First this row's share in the box of each radius, and then in all the boxes from each radius up.
    var shares = array<f32, RADIUS + 2>();
    var total = source[middle];
    // #unroll
    for (var k = 1; k < RADIUS + 1; k++) {
      total += source[middle - k] + source[middle + k];
      shares[k] = taps[2 * k] * total;
    }
    // #unroll
    for (var k = 0; k < RADIUS + 1; k++) {
      shares[RADIUS - k] += shares[RADIUS - k + 1];
    }
    // #unroll
    for (var i = 0; i < 2 * RADIUS + 1; i++) {
      waiting[i] = waiting[i + 1] + shares[abs(i - RADIUS)];
    }
    let at = vec3i(top.x, y - 2 * RADIUS, 0);
    if (at.y >= top.y) {
      result[paddedIndex(at, top.z)] = weigh(at, params.shift + vec3i(top.z, 0, 0), waiting[0]);
    }
  }
}
