// The Gram matrix of a group's patches, each less their mean, over the first `bands` planes. A workgroup takes a group,
// and a lane one patch and its row of the matrix.
// #include "group.wgsl"

@group(0) @binding(3) var<storage, read_write> groupBases: array<f32>;

var<workgroup> quads: array<vec4f, 16 * GROUP>;
var<workgroup> means: array<f32, GROUP>;

fn loadQuad(at: i32) -> vec4f {
  return vec4f(slices[at], slices[at + 1], slices[at + 2], slices[at + 3]);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  let firstMatch = (params.first + i32(group.x)) * GROUP;
  let count = memberCount(firstMatch);
  let reference = matches[firstMatch];
  let corner = select(reference, matches[firstMatch + lane], lane < count);
  var row: array<f32, GROUP>;
  for (var band = 0; band < params.bands; band++) {
    for (var quad = 0; quad < 2 * params.side; quad++) {
      let offset = (band * params.size.y + quad / 2) * params.size.x + 4 * (quad % 2);
      // Differences from the reference are small, so that centring them afterwards loses no precision.
      quads[quad * GROUP + lane] = loadQuad(corner + offset) - loadQuad(reference + offset);
    }
    workgroupBarrier();
    for (var quad = 0; quad < 2 * params.side; quad++) {
      let own = quads[quad * GROUP + lane];
      // #unroll
      for (var m = 0; m < GROUP; m++) {
        row[m] += dot(own, quads[quad * GROUP + m]);
      }
    }
    workgroupBarrier();
  }

  var mean = 0.0;
  // #unroll
  for (var m = 0; m < GROUP; m++) {
    mean += row[m] / f32(count);
  }
  means[lane] = mean;
  workgroupBarrier();
  for (var m = 0; m < GROUP; m++) {
    mean -= means[m] / f32(count);
  }
  // #unroll
  for (var m = 0; m < GROUP; m++) {
    groupBases[i32(group.x) * STRIDE + m * GROUP + lane] = select(0.0, row[m] - mean - means[m], max(m, lane) < count);
  }
}
