// Takes each column's and each row's offset off the planes, in place. One invocation per sample; z is the band.

struct Params {
  size: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
// For each band, those of the columns and then those of the rows.
@group(0) @binding(1) var<storage> offsets: array<f32>;
@group(0) @binding(2) var<storage, read_write> planes: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  let size = params.size;
  if (all(at.xy < size)) {
    let first = at.z * (size.x + size.y);
    planes[(at.z * size.y + at.y) * size.x + at.x] -= offsets[first + at.x] + offsets[first + size.x + at.y];
  }
}
