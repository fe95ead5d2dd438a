// Repeatable aggregation of overlapping patches. Sums are fixed-point integers, so their order cannot matter. What is
// summed is the noise taken out of each patch, which is a few deviations however large the signal, and so cannot
// overflow. A patch's weight is added once, at its corner; average.wgsl spreads it under the window afterwards.
// The buffer holds a plane of sums and a plane of weights for each band.

const FIXED_ONE = 65536.0;
const MOST_REMOVED = 32.0;
// A Kaiser window with beta = 2.
const WINDOW = array(0.4386763, 0.6813243, 0.8768398, 0.9858225, 0.9858225, 0.8768398, 0.6813243, 0.4386763);

fn windowAt(i: i32) -> f32 {
  let edge = min(i, 7 - i);
  return select(select(WINDOW[0], WINDOW[1], edge == 1), select(WINDOW[2], WINDOW[3], edge == 3), edge > 1);
}
