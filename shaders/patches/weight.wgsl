// The weight of a patch pair (ShiftWeights in src/patches/shifts.ts), as a power of two.

struct Weighting {
  // log2(weight) = min(offset - slope * distance, 0) + prior.
  offset: f32,
  slope: f32,
  // The prior is -falloff * |shift|^2, or `centre` for a pixel against itself.
  falloff: f32,
  centre: f32,
}

fn priorOf(weighting: Weighting, shift: vec3i) -> f32 {
  let squared = f32(dot(shift, shift));
  return select(-weighting.falloff * squared, weighting.centre, squared == 0.0);
}

// `own` and `other` are the last feature at either end, for the rules that take this one's place.
fn weightOf(weighting: Weighting, prior: f32, distance: f32, own: f32, other: f32) -> f32 {
  return exp2(min((weighting.offset + prior) - weighting.slope * distance, prior));
}
