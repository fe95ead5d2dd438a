// What the network is told at each cell, as conditionsNode() in src/methods/cnn/conditions.ts. One invocation per cell.
// #include "../../gpu/linear.wgsl"

const BANDS = 3;

struct Params {
  // The component's four octaves.
  levels: array<vec4f, 3>,
  // For each band: the levels at which it clips, 1 over the distance that counts as near them, and its plane.
  limits: array<vec4f, 3>,
  // From bands to components, by columns.
  rotation: array<vec4f, 3>,
  area: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> gain: array<f32>;
@group(0) @binding(2) var<storage> cells: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let at = linearIndex(id, groups);
  let area = params.area;
  if (at >= area) {
    return;
  }
  var near = vec4f();
  for (var band = 0; band < 3; band++) {
    let limits = params.limits[band];
    let value = cells[u32(limits.w) * area + at];
    near += params.rotation[band] * (saturate(1 - (limits.y - value) * limits.z) - saturate(1 - (value - limits.x) * limits.z));
  }
  for (var component = 0u; component < BANDS; component++) {
    let levels = params.levels[component] * gain[at];
    for (var k = 0u; k < 5; k++) {
      result[(5 * component + k) * area + at] = select(levels[min(k, 3)], near[component], k == 4);
    }
  }
}
