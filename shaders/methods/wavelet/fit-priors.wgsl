// Fits of the prior's weight and scale to `samples`, as in src/methods/wavelet/fit-priors.ts. Included by fit.wgsl.

fn thresholdOf(weight: f32, scale: f32) -> f32 {
  var range = vec2f(0.0, MOST_THRESHOLD);
  for (var step = 0; step < 24; step++) {
    let z = 0.5 * (range.x + range.y);
    range = select(vec2f(range.x, z), vec2f(z, range.y), posteriorWeight(z, weight, scale) * upperTail(z, z, scale) <= 0.5);
  }
  return 0.5 * (range.x + range.y);
}

fn bestWeight(scale: f32, universal: f32) -> f32 {
  let ratio = nullRatio(universal, logMarginal(universal, scale));
  var range = vec2f(log(ratio / (ratio + max(2.0 * upperTail(universal, universal, scale) - 1.0, 0.0))), 0.0);
  for (var step = 0; step < 18; step++) {
    let middle = 0.5 * (range.x + range.y);
    let weight = exp(middle);
    var score = 0.0;
    for (var i = 0; i < filled; i++) {
      let z = samples[i].x;
      let r = nullRatio(z, logMarginal(z, scale));
      score += samples[i].y * (1.0 - r) / (weight + (1.0 - weight) * r);
    }
    range = select(vec2f(range.x, middle), vec2f(middle, range.y), score > 0.0);
  }
  return exp(0.5 * (range.x + range.y));
}

fn scaleAt(candidate: f32) -> f32 {
  return exp(mix(params.logScales.x, params.logScales.y, candidate / (LANES - 1.0)));
}

fn fitEmpiricalBayes(lane: u32, universal: f32) -> vec2f {
  var scale = scaleAt(f32(lane));
  if (params.logScales.x < params.logScales.y) {
    let weight = bestWeight(scale, universal);
    var likelihood = 0.0;
    for (var i = 0; i < filled; i++) {
      let z = samples[i].x;
      let logG = logMarginal(z, scale);
      // Measured from about the null's likelihood, so that f32 can tell the candidates apart.
      likelihood += samples[i].y * (logG + 0.5 * min(z * z, 9.0) + log(weight + (1.0 - weight) * nullRatio(z, logG)));
    }
    exchange[lane].x = likelihood;
    workgroupBarrier();
    var best = 0;
    for (var i = 1; i < LANES; i++) {
      best = select(best, i, exchange[i].x > exchange[best].x);
    }
    var peak = f32(best);
    if (best > 0 && best < LANES - 1) {
      let drops = exchange[best].x - vec2f(exchange[best - 1].x, exchange[best + 1].x);
      peak += 0.5 * (drops.x - drops.y) / max(drops.x + drops.y, 1e-20);
    }
    scale = scaleAt(peak);
  }
  // Only the first lane's answer is kept.
  if (lane != 0) {
    return vec2f(1.0);
  }
  return vec2f(bestWeight(scale, universal), scale);
}

fn fitMixture(lane: u32) -> vec2f {
  var fit = vec2f();
  for (var step = 0; step < EM_STEPS; step++) {
    var sums = vec2f();
    for (var i = i32(lane); i < filled; i += LANES) {
      let z = samples[i].x;
      var nonzero = select(0.01, 0.99, z > 2.5);
      if (step > 0) {
        nonzero = posteriorWeight(z, fit.x, fit.y);
      }
      sums += samples[i].y * nonzero * vec2f(1.0, z * z);
    }
    exchange[lane] = sums;
    workgroupBarrier();
    sums = vec2f();
    for (var i = 0; i < LANES; i++) {
      sums += exchange[i];
    }
    workgroupBarrier();
    fit = vec2f(clamp(sums.x / max(total, 1.0), 1e-12, 1.0), gaussianScale(sums));
  }
  return fit;
}

// From the count and the sum of squares of the coefficients taken to be nonzero.
fn gaussianScale(sums: vec2f) -> f32 {
  return sqrt(max(sums.y / max(sums.x, 1e-20) - 1.0, LEAST_SCALE * LEAST_SCALE));
}

fn fitConditional() -> vec2f {
  var fit = vec2f(1e-12, LEAST_SCALE);
  var best = 0.0;
  var sums = vec2f();
  for (var i = filled - 1; i >= 0; i--) {
    sums += samples[i].y * vec2f(1.0, samples[i].x * samples[i].x);
    let weight = sums.x / total;
    let scale = gaussianScale(sums);
    let variance = 1.0 + scale * scale;
    let prior = sums.x * log(weight) + (total - sums.x) * log(max(1.0 - weight, 1e-20));
    let criterion = prior - 0.5 * sums.x * log(variance) + 0.5 * sums.y * (1.0 - 1.0 / variance);
    if (criterion > best) {
      best = criterion;
      fit = vec2f(weight, scale);
    }
  }
  return fit;
}
