// Adds what the shrinkage removed from each patch to the sums of aggregate.wgsl. A group of low rank keeps less noise,
// and counts for more.
// #include "group.wgsl"
// #include "../../patches/aggregate.wgsl"

@group(0) @binding(2) var<storage> matrices: array<f32>;
@group(0) @binding(3) var<storage> shrunk: array<f32>;
@group(0) @binding(4) var<storage> filters: array<f32>;
@group(0) @binding(5) var<storage, read_write> sums: array<atomic<i32>>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let p = params;
  let index = i32(linearIndex(id, groups));
  if (index >= p.count * COLUMNS) {
    return;
  }
  let column = columnAt(index);
  let area = p.size.x * p.size.y;
  var rank = 0.0;
  for (var m = 0; m < p.rows; m++) {
    rank += filters[((index / COLUMNS * p.rows + m) * p.rows + m) * p.parts];
  }
  let weight = round(FIXED_ONE * inverseSqrt(1.0 + rank));
  for (var band = 0; band < column.bands; band++) {
    let plane = 2 * (column.firstBand + band) * area;
    for (var m = 0; m < column.members; m++) {
      let at = column.start + m * p.strides.x * p.parts + band;
      let removed = clamp(matrices[at] - shrunk[at], -MOST_REMOVED, MOST_REMOVED);
      atomicAdd(&sums[plane + matches[column.firstMatch + m] + column.offset], i32(round(weight * removed)));
    }
    // The columns take turns to weigh in for the patches.
    for (var m = index % COLUMNS; m < column.members; m += COLUMNS) {
      atomicAdd(&sums[plane + area + matches[column.firstMatch + m] + column.inset], i32(weight));
    }
  }
}
