// The standard normal distribution, as in src/math/normal.ts, to about 1e-7.

const ROOT_TWO_PI = 2.50662827;
const MILLS = array(9.82233103e-05, 8.08630834e-05, -0.000979186534, -0.00217801362, 0.00470705776, 0.0378469262, 0.116888414, 0.242602531, 0.38094257, 0.473304763);

fn density(x: f32) -> f32 {
  return exp(-0.5 * min(x * x, 170.0)) / ROOT_TWO_PI;
}

// The upper tail over the density, for x >= 0.
fn mills(x: f32) -> f32 {
  let t = 4.0 / (4.0 + x);
  var total = 0.0;
  // #unroll
  for (var i = 0; i < 10; i++) {
    total = total * (2.0 * t - 1.0) + MILLS[i];
  }
  return t * total;
}

fn cumulative(x: f32) -> f32 {
  let tail = density(x) * mills(abs(x));
  return select(1.0 - tail, tail, x < 0.0);
}
