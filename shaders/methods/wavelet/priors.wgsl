// The nonzero part of the prior, for z >= 0, as in src/methods/wavelet/priors.ts.
// #include "../../math/normal.wgsl"

const LAPLACE = 0;
const CAUCHY = 1;
const GAUSSIAN = 2;
const PRIOR = LAPLACE;

// The posterior masses of the two signs under the Laplace prior, without their common factor exp(-az).
fn laplaceMasses(z: f32, a: f32) -> vec2f {
  return vec2f(cumulative(z - a), density(z - a) * mills(z + a));
}

// (1 - exp(-z^2 / 2)) / z^2, by its series where that would cancel.
fn cauchyMarginal(z: f32) -> f32 {
  let x = 0.5 * z * z;
  if (x < 0.1) {
    return 0.5 * (1.0 - x / 2.0 * (1.0 - x / 3.0 * (1.0 - x / 4.0)));
  }
  return (1.0 - exp(-min(x, 80.0))) / (z * z);
}

// ln(g(z) sqrt(2 pi)).
fn logMarginal(z: f32, scale: f32) -> f32 {
  if (PRIOR == LAPLACE) {
    let masses = laplaceMasses(z, scale);
    return log(0.5 * ROOT_TWO_PI * scale * (masses.x + masses.y)) + scale * (0.5 * scale - z);
  }
  if (PRIOR == CAUCHY) {
    return log(cauchyMarginal(z));
  }
  let variance = 1.0 + scale * scale;
  return -0.5 * (z * z / variance + log(variance));
}

// phi / g, which fades where g / phi would overflow.
fn nullRatio(z: f32, logG: f32) -> f32 {
  return exp(clamp(-0.5 * z * z - logG, -80.0, 80.0));
}

// The posterior probability, given that the mean is not 0, that it exceeds z - shrinkage.
fn upperTail(z: f32, shrinkage: f32, scale: f32) -> f32 {
  if (PRIOR == LAPLACE) {
    let masses = laplaceMasses(z, scale);
    return cumulative(shrinkage - scale) / (masses.x + masses.y);
  }
  if (PRIOR == CAUCHY) {
    if (z < 0.05) {
      return cumulative((shrinkage - 0.5 * z) * sqrt(2.0));
    }
    let mean = z - shrinkage;
    let mass = cumulative(shrinkage) + density(shrinkage) * ((mean * z - 1.0) * mills(mean) - z);
    return mass / (z * z * cauchyMarginal(z));
  }
  let variance = 1.0 + scale * scale;
  return cumulative((shrinkage - z / variance) * sqrt(variance) / scale);
}

// z minus the posterior mean, given that the mean is not 0.
fn meanShrinkage(z: f32, scale: f32) -> f32 {
  if (PRIOR == LAPLACE) {
    let masses = laplaceMasses(z, scale);
    return scale * (masses.x - masses.y) / (masses.x + masses.y);
  }
  if (PRIOR == CAUCHY) {
    if (z < 0.3) {
      return z / 2.0 - z * z * z / 24.0;
    }
    return (2.0 - exp(-min(0.5 * z * z, 80.0)) / cauchyMarginal(z)) / z;
  }
  return z / (1.0 + scale * scale);
}

fn posteriorWeight(z: f32, weight: f32, scale: f32) -> f32 {
  return weight / (weight + (1.0 - weight) * nullRatio(z, logMarginal(z, scale)));
}
