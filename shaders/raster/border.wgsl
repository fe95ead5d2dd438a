// Folds any index into 0..length-1 by mirroring, without repeating the edge sample.
fn mirror(index: i32, length: i32) -> i32 {
  let period = max(2 * length - 2, 1);
  var phase = abs(index);
  // Integer division is slow, and only data thinner than the margin needs it.
  if (phase >= period) {
    phase %= period;
  }
  return min(phase, period - phase);
}
