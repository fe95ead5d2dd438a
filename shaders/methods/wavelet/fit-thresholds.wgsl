// Thresholds that need no prior, as in src/methods/wavelet/fit-thresholds.ts. Included by fit.wgsl.

fn bayesShrink() -> f32 {
  var energy = 0.0;
  for (var i = 0; i < filled; i++) {
    energy += samples[i].y * samples[i].x * samples[i].x;
  }
  return min(inverseSqrt(max(energy / max(total, 1.0) - 1.0, 1e-20)), MOST_THRESHOLD);
}

fn sure(universal: f32) -> f32 {
  var threshold = 0.0;
  var least = 0.0;
  var below = vec2f();
  for (var i = 0; i < filled && samples[i].x <= universal; i++) {
    let z = samples[i].x;
    below += samples[i].y * vec2f(1.0, z * z);
    let risk = below.y + (total - below.x) * z * z - 2.0 * below.x;
    if (risk < least) {
      least = risk;
      threshold = z;
    }
  }
  return threshold;
}

fn falseDiscovery() -> f32 {
  var above = 0.0;
  var tail = 0.0;
  for (var i = filled - 1; i >= 0; i--) {
    above += samples[i].y;
    let allowed = 0.5 * params.fdrRate * above / total;
    tail = select(tail, allowed, cumulative(-samples[i].x) <= allowed);
  }
  var range = vec2f(0.0, MOST_THRESHOLD);
  for (var step = 0; step < 24; step++) {
    let z = 0.5 * (range.x + range.y);
    range = select(vec2f(range.x, z), vec2f(z, range.y), cumulative(-z) >= tail);
  }
  return 0.5 * (range.x + range.y);
}
