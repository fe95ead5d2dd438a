// A signal's second to fourth cumulants from its coefficients', as gatherCpu() in src/stats/bands/powers.ts. One invocation
// per sample visits the basis vectors that cover it. Neighbours read neighbouring entries of each table.
// #include "../gpu/linear.wgsl"

struct Params {
  first: u32,
  count: u32,
  length: u32,
  families: u32,
}

struct Family {
  first: u32,
  count: u32,
  start: u32,
  support: u32,
  table: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> families: array<Family>;
@group(0) @binding(2) var<storage> tables: array<f32>;
@group(0) @binding(3) var<storage> cumulants: array<f32>;
@group(0) @binding(4) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  if (linearIndex(id, groups) >= params.count) {
    return;
  }
  let index = params.first + linearIndex(id, groups);
  let n = params.length;
  var total = vec3f();
  for (var level = 0u; level < params.families; level++) {
    let family = families[level];
    let stride = n / family.count;
    let position = (index + n - family.start) % n;
    var k = position / stride;
    for (var t = position - k * stride; t < family.support; t += stride) {
      let value = tables[family.table + t];
      let at = family.first + k;
      total += value * value * vec3f(cumulants[at], value * cumulants[n + at], value * value * cumulants[2 * n + at]);
      k = select(k, family.count, k == 0) - 1;
    }
  }
  result[index] = total.x;
  result[n + index] = total.y;
  result[2 * n + index] = total.z;
}
