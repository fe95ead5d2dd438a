// Joins a low and a high band along one axis. Each position of the bands yields STEP samples. See pass.wgsl for the
// layout of the work.
// #include "pass.wgsl"

@group(0) @binding(1) var<storage, read_write> data: array<f32>;
@group(0) @binding(2) var<storage> low: array<f32>;
@group(0) @binding(3) var<storage> high: array<f32>;

// TAPS / STEP.
const HELD = 1;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let invocation = linearIndex(id, groups);
  if (invocation >= params.count) {
    return;
  }
  let p = params;
  let place = placeOf(invocation);
  let lead = p.spacing * (TAPS - 1) - p.phase;
  let start = place.position + lead / STEP;
  let end = min(start + p.run * p.spacing, (p.length - 1 + lead) / STEP + 1);

  // window[j] holds both bands, j positions back. The positions before the run only fill it.
  var window: array<vec2f, HELD>;
  for (var k = start - (HELD - 1) * p.spacing; k < end; k += p.spacing) {
    // #unroll
    for (var j = 1; j < HELD; j++) {
      window[HELD - j] = window[HELD - j - 1];
    }
    var wrapped = k;
    if (k < 0 || k >= p.halves) {
      wrapped = modulo(k, p.halves);
    }
    let at = (place.line * p.halves + wrapped) * p.inner + place.offset;
    window[0] = vec2f(low[at], high[at]);
    // #unroll
    for (var parity = 0; parity < STEP; parity++) {
      let position = STEP * k + parity - lead;
      if (k >= start && position >= 0 && position < p.length) {
        var total = 0.0;
        // #unroll
        for (var j = 0; j < HELD; j++) {
          total += dot(vec2f(LOW[STEP * j + parity], HIGH[STEP * j + parity]), window[j]);
        }
        data[(place.line * p.length + position) * p.inner + place.offset] = total;
      }
    }
  }
}
