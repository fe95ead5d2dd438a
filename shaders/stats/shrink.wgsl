// Shrinks one subband of every map and updates its switches, as shrink() in src/stats/glm/variational/cpu.ts. An invocation takes every
// `runs`th detail of one map, so that neighbours read neighbours, and writes its own partial sums.
// #include "../gpu/linear.wgsl"

struct Params {
  count: u32,
  runs: u32,
  regressors: u32,
  // Where this subband starts in each array.
  mixtures: u32,
  shares: u32,
  partials: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> model: array<f32>;
@group(0) @binding(2) var<storage> shares: array<f32>;
@group(0) @binding(3) var<storage, read_write> details: array<f32>;
@group(0) @binding(4) var<storage, read_write> switches: array<f32>;
@group(0) @binding(5) var<storage, read_write> partials: array<vec4f>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  let k = index / params.runs;
  if (k >= params.regressors) {
    return;
  }
  let alpha = max(model[k], 1e-6);
  let mixture = params.mixtures + 4 * k;
  let precisions = vec2f(model[mixture], model[mixture + 1]);
  let odds = vec2f(model[mixture + 2], model[mixture + 3]);
  var sums = vec4f();
  for (var i = index - k * params.runs; i < params.count; i += params.runs) {
    let at = k * params.count + i;
    let slot = params.regressors * params.shares + at;
    let earlier = switches[slot];
    let v = 1.0 / (alpha + precisions.x * (1.0 - earlier) + precisions.y * earlier);
    let z = alpha * v * details[at];
    let power = z * z + v;
    // In the first step there are no precisions yet, and a switch holds the bar to pass.
    let logOdds = clamp(select(z * z - earlier, odds.x + odds.y * power, precisions.x > 0.0), -60.0, 60.0);
    let gamma = 1.0 / (1.0 + exp(-logOdds));
    details[at] = z;
    switches[slot] = gamma;
    // 1 − γ is found apart, since the power that it multiplies may be huge.
    sums += shares[params.shares + i] * vec4f(gamma, gamma * power, power / (1.0 + exp(logOdds)), v);
  }
  partials[params.partials + index] = sums;
}
