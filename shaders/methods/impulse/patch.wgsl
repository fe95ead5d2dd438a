// Where the pixels of an oriented patch lie: see src/methods/impulse/patches.ts.
// #include "../../gpu/linear.wgsl"
// #include "../../raster/border.wgsl"

struct Params {
  size: vec2i,
  // The patches along x and y in each band.
  cells: vec2i,
  radius: i32,
  // A patch's side, rounded up to suit the solver.
  rows: i32,
  angles: i32,
  first: i32,
  count: i32,
  // Of this iteration, and that over the last one's.
  cut: f32,
  shrinking: f32,
  lambda: f32,
  skipping: i32,
}

// What is known of a patch. They are floats, as all nodes hold.
struct Patch {
  angle: f32,
  mean: f32,
  // 0 if no pixel of it is doubted, so that it need not be solved.
  doubted: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
// For each angle: 1 if x and y change places, and then how far each line of the patch is shifted.
@group(0) @binding(1) var<storage> shears: array<f32>;

fn shearsOf(angle: i32) -> i32 {
  return angle * (2 * params.radius + 2);
}

// The index of the sample at a place along a line of a patch. Both count from 0.
fn sampleOf(cell: i32, angle: i32, line: i32, place: i32) -> i32 {
  let p = params;
  let offset = vec2i(place + i32(shears[shearsOf(angle) + 1 + line]), line) - p.radius;
  let centre = p.radius * vec2i(cell % p.cells.x, cell / p.cells.x % p.cells.y);
  let at = centre + select(offset, offset.yx, shears[shearsOf(angle)] > 0.0);
  return (cell / (p.cells.x * p.cells.y) * p.size.y + mirror(at.y, p.size.y)) * p.size.x + mirror(at.x, p.size.x);
}
