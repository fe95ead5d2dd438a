// Each detail's posterior mean and variance under a mixture of four Gaussians, as shrink() in
// src/stats/glm/correlated/mixture.ts. One invocation per detail.
// #include "../gpu/linear.wgsl"

struct Params {
  lost: vec4f,
  logPeaks: vec4f,
  gain: f32,
  mostPower: f32,
  count: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> details: array<f32>;
@group(0) @binding(2) var<storage, read_write> variances: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index >= params.count) {
    return;
  }
  let detail = details[index];
  let noise = max(params.gain * variances[index], 1e-20);
  let power = min(detail * detail, params.mostPower * noise) / noise;
  let logOdds = params.logPeaks - 0.5 * power * params.lost;
  let odds = exp(max(logOdds - max(max(logOdds.x, logOdds.y), max(logOdds.z, logOdds.w)), vec4f(-80.0)));
  let shares = odds / dot(odds, vec4f(1.0));
  let loss = dot(shares, params.lost);
  let gaps = params.lost - loss;
  details[index] = detail - loss * detail;
  variances[index] = noise * dot(shares, 1.0 - params.lost + power * gaps * gaps);
}
