// How a batch of groups lies in its matrices: a patch in each row or in each column, as `strides` says. A quaternion
// entry holds three bands. The including kernels have an invocation for each pixel of a patch, which they call a column.
// #include "../../gpu/linear.wgsl"

const SIDE = 6;
const COLUMNS = SIDE * SIDE;

struct Params {
  size: vec2i,
  // In entries: from patch to patch, and from pixel to pixel.
  strides: vec2i,
  // The first matrix of this batch, and how many it has. Those of one group are neighbours.
  first: i32,
  count: i32,
  group: i32,
  rows: i32,
  parts: i32,
  bands: i32,
  cut: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> matches: array<i32>;

struct Column {
  firstMatch: i32,
  members: i32,
  // From a matched corner to the filtered patch's, and on to this column's pixel.
  inset: i32,
  offset: i32,
  firstBand: i32,
  bands: i32,
  // Where the first band of the first row is.
  start: i32,
}

fn columnAt(index: i32) -> Column {
  let p = params;
  let together = min(p.parts, 3);
  let each = (p.bands + together - 1) / together;
  let matrix = p.first + index / COLUMNS;
  let firstMatch = matrix / each * p.group;
  var members = p.group;
  while (matches[firstMatch + members - 1] < 0) {
    members--;
  }
  let corner = vec2i(matches[firstMatch] % p.size.x, matches[firstMatch] / p.size.x);
  let moved = min(corner, vec2i(1)) + vec2i(corner == p.size - 8);
  let inset = moved.y * p.size.x + moved.x;
  let offset = inset + index % COLUMNS / SIDE * p.size.x + index % SIDE;
  let firstBand = matrix % each * together;
  let start = (index / COLUMNS * COLUMNS * p.group + index % COLUMNS * p.strides.y + 1) * p.parts - together;
  return Column(firstMatch, members, inset, offset, firstBand, min(together, p.bands - firstBand), start);
}
