// Updates each pixel's effects and noise precision, as regress() in src/stats/glm/variational/cpu.ts. An invocation takes every `runs`th
// pixel, with its K effects in registers, and writes its own partial sums.
// #include "../gpu/linear.wgsl"

const K = 2;

struct Params {
  pixels: u32,
  runs: u32,
  partials: u32,
  shape: f32,
  rate: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
// α, e, and Q by rows.
@group(0) @binding(1) var<storage> model: array<f32>;
@group(0) @binding(2) var<storage> leastSquares: array<f32>;
@group(0) @binding(3) var<storage> smoothed: array<f32>;
@group(0) @binding(4) var<storage> energy: array<f32>;
@group(0) @binding(5) var<storage, read_write> lambdas: array<f32>;
@group(0) @binding(6) var<storage, read_write> maps: array<f32>;
@group(0) @binding(7) var<storage, read_write> partials: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index >= params.runs) {
    return;
  }
  for (var n = index; n < params.pixels; n += params.runs) {
    let lambda = lambdas[n];
    var moves = array<f32, K>();
    var variances = array<f32, K>();
    for (var k = 0u; k < K; k++) {
      let pull = model[k] * (smoothed[k * params.pixels + n] - leastSquares[k * params.pixels + n]);
      // #unroll
      for (var j = 0; j < K; j++) {
        moves[j] += model[(2 + k) * K + u32(j)] * pull;
      }
    }
    var misfit = energy[n];
    // #unroll
    for (var j = 0; j < K; j++) {
      variances[j] = 1.0 / max(lambda + model[K + j], 1e-20);
      moves[j] *= variances[j];
      misfit += moves[j] * moves[j] + variances[j];
    }
    for (var k = 0u; k < K; k++) {
      let at = k * params.pixels + n;
      var value = leastSquares[at];
      var spread = 0.0;
      // #unroll
      for (var j = 0; j < K; j++) {
        let axis = model[(2 + k) * K + u32(j)];
        value += axis * moves[j];
        spread += axis * axis * variances[j];
      }
      maps[at] = value;
      let gap = value - smoothed[at];
      let slot = params.partials + k * params.runs + index;
      partials[slot] = select(partials[slot], 0.0, n == index) + select(0.0, spread + gap * gap, lambda > 0.0);
    }
    lambdas[n] = select(0.0, params.shape / (params.rate + misfit / 2.0), lambda > 0.0);
  }
}
