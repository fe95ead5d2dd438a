// Stacks each group's patches, less their mean, and sets its cut from the noise that its reference still holds.
// #include "group.wgsl"

@group(0) @binding(2) var<storage> source: array<f32>;
@group(0) @binding(3) var<storage> noisy: array<f32>;
@group(0) @binding(4) var<storage, read_write> matrices: array<f32>;
@group(0) @binding(5) var<storage, read_write> cuts: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let p = params;
  let index = i32(linearIndex(id, groups));
  if (index >= p.count * COLUMNS) {
    return;
  }
  let column = columnAt(index);
  let area = p.size.x * p.size.y;
  if (p.parts > 1 || column.members < p.group) {
    let first = column.start / p.parts * p.parts;
    for (var at = 0; at < p.group * p.parts; at++) {
      matrices[first + at / p.parts * p.strides.x * p.parts + at % p.parts] = 0.0;
    }
  }
  for (var band = 0; band < column.bands; band++) {
    let plane = (column.firstBand + band) * area + column.offset;
    var mean = 0.0;
    for (var m = 0; m < column.members; m++) {
      mean += source[plane + matches[column.firstMatch + m]];
    }
    mean /= f32(column.members);
    for (var m = 0; m < column.members; m++) {
      matrices[column.start + m * p.strides.x * p.parts + band] = source[plane + matches[column.firstMatch + m]] - mean;
    }
  }

  if (index % COLUMNS == 0) {
    var removed = 0.0;
    let corner = column.firstBand * area + matches[column.firstMatch] + column.inset;
    for (var pixel = 0; pixel < COLUMNS; pixel++) {
      let at = corner + pixel / SIDE * p.size.x + pixel % SIDE;
      removed += (noisy[at] - source[at]) * (noisy[at] - source[at]);
    }
    let variance = abs(1.0 - removed / COLUMNS);
    cuts[index / COLUMNS] = p.cut * (SIDE + sqrt(f32(column.members))) * sqrt(variance * f32(column.bands));
  }
}
