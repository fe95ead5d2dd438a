// Fits each subband's threshold, and its prior, to its histogram, as src/methods/wavelet/fit.ts does.
// One workgroup per subband. Its lanes try a scale each (empirical Bayes) or share the bins (EM); the other fits are a
// single sweep, which every lane repeats.
// #include "subband.wgsl"
// #include "priors.wgsl"
// #include "fit-priors.wgsl"
// #include "fit-thresholds.wgsl"

alias Count = u32;

const EBAYES = 0;
const MIXTURE = 1;
const CML = 2;
const BAYES_SHRINK = 3;
const SURE = 4;
const FDR = 5;
const UNIVERSAL = 6;
const THRESHOLD = EBAYES;

const LANES = 32;
const MOST_THRESHOLD = 40.0;
const LEAST_SCALE = 1e-3;
const EM_STEPS = 200;

struct Params {
  // The logarithms of the least and greatest scale to try.
  logScales: vec2f,
  fdrRate: f32,
  derivative: f32,
  strength: f32,
  growth: f32,
  first: u32,
}

// SubbandFacts in src/methods/wavelet/job.ts.
struct Facts {
  count: f32,
  sigma: f32,
  finer: f32,
  shares: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(2) var<storage> facts: array<Facts>;

// The bins that are not empty: their standardised magnitude and their count.
var<workgroup> samples: array<vec2f, BINS>;
var<workgroup> filled: i32;
var<workgroup> total: f32;
var<workgroup> exchange: array<vec2f, LANES>;

fn noiseOf(index: u32) -> f32 {
  if (facts[index].sigma > 0.0) {
    return facts[index].sigma;
  }
  // Walks to finer levels, each of which may bound this one.
  var at = index;
  var factor = 1.0;
  var sigma = 1e30;
  for (var level = 0; level < 32; level++) {
    if (facts[at].shares == 0.0) {
      sigma = min(sigma, factor * subbands[at].measured);
    }
    if (facts[at].finer < 0.0) {
      break;
    }
    factor *= params.growth;
    at = u32(facts[at].finer);
  }
  return max(params.strength * sigma, LEAST_SCALE);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let index = params.first + group.x;
  let sigma = noiseOf(index);
  if (lane == 0) {
    for (var bin = 0; bin < BINS; bin++) {
      let count = f32(subbands[index].counts[bin]);
      if (count > 0.0) {
        samples[filled] = vec2f(magnitudeAt(f32(bin) + 0.5) / sigma, count);
        filled++;
        total += count;
      }
    }
  }
  workgroupBarrier();

  let logCount = log(max(facts[index].count, 2.0));
  let universal = sqrt(2.0 * logCount);
  var prior = vec2f(1.0);
  var threshold = universal;
  if (THRESHOLD == EBAYES) {
    prior = fitEmpiricalBayes(lane, universal);
  } else if (THRESHOLD == MIXTURE) {
    prior = fitMixture(lane);
  }
  if (lane != 0) {
    return;
  }
  if (THRESHOLD == CML) {
    prior = fitConditional();
  } else if (THRESHOLD == BAYES_SHRINK) {
    threshold = bayesShrink();
  } else if (THRESHOLD == SURE) {
    threshold = sure(universal);
  } else if (THRESHOLD == FDR) {
    threshold = falseDiscovery();
  }
  if (THRESHOLD <= CML) {
    threshold = thresholdOf(prior.x, prior.y);
  }
  if (params.derivative > 0.0 && threshold * threshold > 2.0 * logCount - 5.0 * log(logCount)) {
    threshold = universal * sqrt(1.0 + 2.0 * params.derivative);
  }
  subbands[index].sigma = sigma;
  subbands[index].threshold = threshold;
  subbands[index].weight = prior.x;
  subbands[index].scale = prior.y;
}
