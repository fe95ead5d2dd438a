// The first pass's weight (equations 7 and 9), for shift-wise accumulation. The last feature is the patch mean, scaled.
fn weightOf(weighting: Weighting, prior: f32, distance: f32, own: f32, other: f32) -> f32 {
  return usualWeightOf(weighting, prior - 1.442695 * (own - other) * (own - other), distance, own, other);
}
