// Equation 30's weight, for shift-wise accumulation. The last feature is the mean count in the search window.
fn weightOf(weighting: Weighting, prior: f32, distance: f32, own: f32, other: f32) -> f32 {
  return exp2(max(min(weighting.offset * own - weighting.slope * distance, 0.0) * inverseSqrt(max(own, 1e-12)), -120.0));
}
