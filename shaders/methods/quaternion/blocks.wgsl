// Cuts planes into square blocks of pure quaternions, three bands to an entry, or puts such blocks back.
// One invocation per number of a batch of matrices.
// #include "../../gpu/linear.wgsl"
// #include "../../raster/border.wgsl"

const SIDE = 16;

struct Params {
  size: vec2i,
  // How far the grid of blocks starts before the planes, and its blocks along x and y.
  shift: vec2i,
  blocks: vec2i,
  bands: i32,
  first: i32,
  count: i32,
  cut: f32,
  restoring: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> planes: array<f32>;
@group(0) @binding(2) var<storage, read_write> matrices: array<f32>;
@group(0) @binding(3) var<storage, read_write> cuts: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let p = params;
  let index = i32(linearIndex(id, groups));
  let inBatch = index / (4 * SIDE * SIDE);
  if (inBatch >= p.count) {
    return;
  }
  let matrix = p.first + inBatch;
  let cell = vec2i(matrix % p.blocks.x, matrix / p.blocks.x % p.blocks.y);
  let pixel = cell * SIDE + vec2i(index / 4 % SIDE, index / 4 / SIDE % SIDE) - p.shift;
  let band = 3 * (matrix / (p.blocks.x * p.blocks.y)) + index % 4 - 1;
  let present = index % 4 > 0 && band < p.bands;
  let at = (band * p.size.y + mirror(pixel.y, p.size.y)) * p.size.x + mirror(pixel.x, p.size.x);
  if (p.restoring == 0) {
    matrices[index] = select(0.0, planes[at], present);
    if (index % (4 * SIDE * SIDE) == 0) {
      cuts[inBatch] = p.cut;
    }
  } else if (present && all(vec2u(pixel) < vec2u(p.size))) {
    planes[at] = matrices[index];
  }
}
