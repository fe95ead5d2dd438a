// Shift-wise accumulation in one dispatch: for every shift, the patch distance of each pixel, its weight, and the
// weighted sum of the shifted pixels. Writes a plane of sums per averaged band and then the sum of the weights.
//
// An invocation keeps a block of COLUMNS x ROWS pixels, with the rows that their patches reach, in registers, and the
// shifted block beside it. A step in y moves the shifted block up and loads one row. Patches are summed down the
// columns first. The columns to either side come from the other LANES of a team, which is all that differs between
// the three files that include this one: each defines LANES, `withNeighbours` and the entry point.
// #include "weight.wgsl"

const BANDS = 1;
// The bands from FIRST up to END are compared, and the first AVERAGED are summed.
const FIRST = 0;
const END = 1;
const AVERAGED = 1;
const RADIUS = 3;
const FLAT = true;
const COLUMNS = 1;
const ROWS = 8;
// The longer of a padded column and a padded row.
const LONGEST = 14;

const SPAN = 2 * RADIUS + 1;
const TALL = ROWS + 2 * RADIUS;
const WIDE = COLUMNS + 2 * RADIUS;
// A team's outermost RADIUS columns have no neighbours to complete their patches.
const TEAM_OUTPUT = LANES * COLUMNS - 2 * RADIUS;
const PER_TEXEL = 4 / BANDS;

alias Pixel = array<f32, BANDS>;
alias Row = array<Pixel, COLUMNS>;
alias Line = array<f32, LONGEST>;
alias Lines = array<Line, ROWS>;
alias Taps = array<vec2f, RADIUS + 1>;

struct Params {
  weighting: Weighting,
  // The patch window across and down, from its centre outwards.
  taps: array<vec4f, 6>,
  size: vec3i,
  search: vec3i,
  // Slices in a row of the texture, and the first row of blocks, counted through all the slices.
  abreast: i32,
  first: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var padded: texture_2d<f32>;
@group(0) @binding(2) var<storage, read_write> sums: array<f32>;

fn loadRow(at: vec2i) -> Row {
  var row: Row;
  var texel: vec4f;
  // #unroll
  for (var x = 0; x < COLUMNS; x++) {
    if (x % PER_TEXEL == 0) {
      texel = textureLoad(padded, at + vec2i(x, 0), 0);
    }
    // #unroll
    for (var band = 0; band < BANDS; band++) {
      row[x][band] = texel[(x % PER_TEXEL) * BANDS + band];
    }
  }
  return row;
}

fn squaredDistance(a: Pixel, b: Pixel) -> f32 {
  var total = (a[FIRST] - b[FIRST]) * (a[FIRST] - b[FIRST]);
  // #unroll
  for (var band = FIRST + 1; band < END; band++) {
    total += (a[band] - b[band]) * (a[band] - b[band]);
  }
  return total;
}

// Element i of the result sums elements i to i + SPAN - 1. Cutting the line into runs of SPAN makes each window a
// suffix of one run plus a prefix of the next: as cheap as a running sum, with no subtraction to lose precision in.
fn flatWindows(line: Line) -> Line {
  var prefix = line;
  var suffix = line;
  // #unroll
  for (var i = 1; i < LONGEST; i++) {
    if (i % SPAN != 0) {
      prefix[i] += prefix[i - 1];
    }
    let back = LONGEST - i;
    if (back % SPAN != 0) {
      suffix[back - 1] += suffix[back];
    }
  }
  // #unroll
  for (var i = 0; i < LONGEST - 2 * RADIUS; i++) {
    if (i % SPAN != 0) {
      suffix[i] += prefix[i + SPAN - 1];
    }
  }
  return suffix;
}

fn windows(line: Line, taps: Taps, axis: i32) -> Line {
  if (FLAT) {
    return flatWindows(line);
  }
  var result: Line;
  // #unroll
  for (var i = 0; i < LONGEST - 2 * RADIUS; i++) {
    result[i] = line[i + RADIUS];
    // #unroll
    for (var t = 1; t < RADIUS + 1; t++) {
      result[i] += taps[t][axis] * (line[i + RADIUS - t] + line[i + RADIUS + t]);
    }
  }
  return result;
}

fn sliceCorner(slice: i32) -> vec2i {
  return vec2i(slice % params.abreast, slice / params.abreast) * (params.size.xy + 2 * (params.search.xy + RADIUS));
}

fn accumulate(team: vec2i, lane: i32) {
  let weighting = params.weighting;
  let search = params.search;
  var taps: Taps;
  // #unroll
  for (var t = 0; t < RADIUS + 1; t++) {
    taps[t] = select(params.taps[t / 2].xy, params.taps[t / 2].zw, t % 2 == 1);
  }
  // The block's corner, in pixels that count from RADIUS above and to the left of the image.
  let size = params.size;
  let perSlice = (size.y + ROWS - 1) / ROWS;
  let slice = (params.first + team.y) / perSlice;
  let corner = vec2i(team.x * TEAM_OUTPUT + lane * COLUMNS, (params.first + team.y) % perSlice * ROWS);

  var centre: array<Row, TALL>;
  // #unroll
  for (var y = 0; y < TALL; y++) {
    centre[y] = loadRow(sliceCorner(slice + search.z) + corner + search.xy + vec2i(0, y));
  }

  var values: array<Row, ROWS>;
  var weights: array<array<f32, COLUMNS>, ROWS>;
  var step = 0;
  let span = 2 * search + 1;
  for (var line = 0; line < span.x * span.z; line++) {
    let start = sliceCorner(slice + line / span.x) + corner + vec2i(line % span.x, 0);
    var shifted: array<Row, TALL>;
    // #unroll
    for (var y = 1; y < TALL; y++) {
      shifted[y] = loadRow(start + vec2i(0, y - 1));
    }
    for (var dy = 0; dy < span.y; dy++) {
      // #unroll
      for (var y = 1; y < TALL; y++) {
        shifted[y - 1] = shifted[y];
      }
      shifted[TALL - 1] = loadRow(start + vec2i(0, dy + TALL - 1));

      var columnSums: Lines;
      // #unroll
      for (var x = 0; x < COLUMNS; x++) {
        var column: Line;
        // #unroll
        for (var y = 0; y < TALL; y++) {
          column[y] = squaredDistance(centre[y][x], shifted[y][x]);
        }
        column = windows(column, taps, 1);
        // #unroll
        for (var y = 0; y < ROWS; y++) {
          columnSums[y][RADIUS + x] = column[y];
        }
      }
      let rows = withNeighbours(columnSums, lane, step);
      step++;

      let prior = priorOf(weighting, vec3i(line % span.x, dy, line / span.x) - search);
      // #unroll
      for (var y = 0; y < ROWS; y++) {
        let distances = windows(rows[y], taps, 0);
        // #unroll
        for (var x = 0; x < COLUMNS; x++) {
          let weight = weightOf(weighting, prior, distances[x], centre[RADIUS + y][x][BANDS - 1], shifted[RADIUS + y][x][BANDS - 1]);
          weights[y][x] += weight;
          // #unroll
          for (var band = 0; band < AVERAGED; band++) {
            values[y][x][band] += weight * shifted[RADIUS + y][x][band];
          }
        }
      }
    }
  }

  // A real loop, which moves the rows up as it goes: stores are slow to compile on software adapters.
  let area = size.x * size.y * size.z;
  for (var y = corner.y; y < min(corner.y + ROWS, size.y); y++) {
    // #unroll
    for (var x = 0; x < COLUMNS; x++) {
      let inTeam = select(lane * COLUMNS, 0, LANES == 1) + x - RADIUS;
      let column = corner.x + x - RADIUS;
      if (inTeam >= 0 && inTeam < TEAM_OUTPUT && column < size.x) {
        let pixel = (slice * size.y + y) * size.x + column;
        // #unroll
        for (var band = 0; band < AVERAGED; band++) {
          sums[band * area + pixel] = values[0][x][band];
        }
        sums[AVERAGED * area + pixel] = weights[0][x];
      }
    }
    // #unroll
    for (var row = 1; row < ROWS; row++) {
      values[row - 1] = values[row];
      weights[row - 1] = weights[row];
    }
  }
}
