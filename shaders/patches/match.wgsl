// Block matching (Matching in src/patches/matching.ts). One invocation per reference patch, with a sorted list of its
// best matches in registers. It scores a run of neighbouring candidates at a time, which share their loads from each row
// of the texture that atlas.wgsl lays out.

const GROUP = 16;
// Whether the search takes several dispatches, between which `matches` holds the keys.
const RESUMES = false;
// A multiple of 4, and the loads that a row of that many candidates takes.
const RUN = 16;
const LOADS = 6;
const MARGIN = 8;
const NONE = 0xffffffffu;
// A key is a distance whose low bits give way to the candidate's number, so that one comparison orders both.
const NUMBER_MASK = 0x7ffu;

struct Params {
  // The last corner that a patch can have, and the number of reference patches along each axis.
  last: vec2i,
  references: vec2i,
  shift: vec2i,
  // The first and last vertical shift of this dispatch.
  sweep: vec2i,
  firstRow: i32,
  step: i32,
  search: i32,
  bands: i32,
  across: i32,
  // Always 8, but hidden from the compiler: unrolling that loop costs software adapters seconds.
  rows: i32,
  limit: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var atlas: texture_2d<f32>;
@group(0) @binding(2) var<storage, read_write> matches: array<i32>;

fn loadFour(at: vec2i) -> vec4f {
  return textureLoad(atlas, at, 0);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let p = params;
  let cell = vec2i(id.xy) + vec2i(0, p.firstRow);
  if (cell.x >= p.references.x) {
    return;
  }
  let corner = clamp(cell * p.step - p.shift, vec2i(), p.last);
  let side = 2 * p.search + 1;

  let first = (cell.y * p.references.x + cell.x) * GROUP;

  // The reference itself always comes first.
  var best: array<u32, GROUP>;
  // #unroll
  for (var k = 1; k < GROUP; k++) {
    best[k] = NONE;
    if (RESUMES && p.sweep.x > -p.search) {
      best[k] = bitcast<u32>(matches[first + k]);
    }
  }
  for (var dy = max(p.sweep.x, -corner.y); dy <= min(p.sweep.y, p.last.y - corner.y); dy++) {
    for (var dx = -p.search; dx <= p.search; dx += RUN) {
      // Zeroed by hand, since Dawn does not zero an array afresh on each turn of a loop.
      var distances: array<f32, RUN>;
      // #unroll
      for (var c = 0; c < RUN; c++) {
        distances[c] = 0.0;
      }
      for (var band = 0; band < p.bands; band++) {
        let origin = corner + vec2i(MARGIN, 0) + vec2i(band % p.across, band / p.across) * (p.last + vec2i(8 + MARGIN, 8));
        for (var y = 0; y < p.rows; y++) {
          let reference = array(loadFour(origin + vec2i(0, y)), loadFour(origin + vec2i(4, y)));
          var row: array<vec4f, LOADS>;
          // #unroll
          for (var i = 0; i < LOADS; i++) {
            row[i] = loadFour(origin + vec2i(dx + 4 * i, dy + y));
          }
          // #unroll
          for (var c = 0; c < RUN; c++) {
            // #unroll
            for (var x = 0; x < 8; x++) {
              let difference = reference[x / 4][x % 4] - row[(c + x) / 4][(c + x) % 4];
              distances[c] += difference * difference;
            }
          }
        }
      }
      // The distances move up a place each turn, to stay in registers: unrolled, this takes SwiftShader minutes to compile.
      for (var x = dx; x <= min(dx + RUN - 1, p.search); x++) {
        let inside = corner.x + x >= 0 && corner.x + x <= p.last.x && (x != 0 || dy != 0);
        let number = u32((dy + p.search) * side + x + p.search + 1);
        var key = select(NONE, (bitcast<u32>(distances[0]) & ~NUMBER_MASK) | number, inside);
        // #unroll
        for (var k = 1; k < GROUP; k++) {
          let larger = max(key, best[k]);
          best[k] = min(key, best[k]);
          key = larger;
        }
        // #unroll
        for (var c = 1; c < RUN; c++) {
          distances[c - 1] = distances[c];
        }
      }
    }
  }

  for (var k = 0; k < GROUP; k++) {
    let number = i32(best[0] & NUMBER_MASK) - 1;
    let at = corner + select(vec2i(number % side, number / side) - p.search, vec2i(), k == 0);
    let found = select(at.y * (p.last.x + 8) + at.x, -1, (best[0] & ~NUMBER_MASK) >= bitcast<u32>(params.limit));
    matches[first + k] = select(found, bitcast<i32>(best[0]), RESUMES && p.sweep.y < p.search);
    // #unroll
    for (var j = 1; j < GROUP; j++) {
      best[j - 1] = best[j];
    }
  }
}
