// Each pixel's term of the criterion, as residualOf() in src/methods/poisson-tv/rules.ts.
// #include "admm.wgsl"

const DIVERGENCE = false;
const WHITENESS = false;
const MASKED = false;
const UNBIASED = false;
const KNOTS = 256;
const KNOTS_PER_OCTAVE = 8;
const LEAST_OCTAVE = -20;

@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> rows: array<vec2f>;
@group(0) @binding(3) var<storage> means: array<f32>;
@group(0) @binding(4) var<storage, read_write> residuals: array<vec2f>;

fn divergence(lambda: f32, count: f32) -> f32 {
  let position = clamp((log2(lambda) - LEAST_OCTAVE) * KNOTS_PER_OCTAVE, 0.0, KNOTS - 1.0);
  let knot = min(i32(position), KNOTS - 2);
  // The terms cancel where the count is near its mean, so a series takes over there.
  let r = (count - lambda) / lambda;
  let series = lambda * r * r * (0.5 - r * (1.0 / 6.0 - r * (1.0 / 12.0 - r / 20.0)));
  let direct = lambda - count + count * log(max(count, 1e-20) / lambda);
  return select(direct, series, abs(r) < 0.1) - mix(means[knot], means[knot + 1], position - f32(knot));
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let at = i32(id.y) * params.size.x + i32(id.x);
  let count = max(planes[params.band * area() + at] * params.unit, 0.0);
  let lambda = max(dot(rows[area() + at], vec2f(0.5)) + params.background, exp2(f32(LEAST_OCTAVE)));
  // Of a count that is known not to be zero: its mean less 1, and its variance over its mean.
  let small = lambda * (0.5 + lambda * (1.0 / 12.0 - lambda * lambda / 720.0));
  let excess = select(lambda / (1.0 - exp(-clamp(lambda, 0.1, 80.0))) - 1.0, small, lambda < 0.3);
  var z = (count - lambda) * inverseSqrt(lambda);
  if (UNBIASED && lambda < 20.0) {
    z = (count - 1.0 - excess) * inverseSqrt((1.0 + excess) * (lambda - excess));
  }
  let term = select(select(z * z - 1.0, z, WHITENESS), divergence(lambda, count), DIVERGENCE);
  residuals[at] = vec2f(select(term, 0.0, MASKED && count < 0.5), 0.0);
}
