// Block matching (Matching in src/patches/matching.ts). One invocation per reference patch, with a sorted list of its
// best matches in registers. It scores a block of neighbouring candidates at a time, which share their loads from the
// texture that atlas.wgsl lays out.
// #include "atlas-layout.wgsl"

const GROUP = 16;
// Whether the search takes several dispatches, between which `matches` holds the keys.
const RESUMES = false;
// A multiple of 4, and the loads that a row of that many candidates takes.
const RUN = 16;
const LOADS = 6;
// The rows of candidates in a block.
const DOWN = 1;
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

fn fourFrom(a: vec4f, b: vec4f, first: i32) -> vec4f {
  return select(select(a, vec4f(a.yzw, b.x), first == 1), select(vec4f(a.zw, b.xy), vec4f(a.w, b.xyz), first == 3), first > 1);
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
  let lowest = min(p.sweep.y, p.last.y - corner.y);
  for (var dy = max(p.sweep.x, -corner.y); dy <= lowest; dy += DOWN) {
    for (var dx = -p.search; dx <= p.search; dx += RUN) {
      // Zeroed by hand, since Dawn does not zero an array afresh on each turn of a loop.
      var distances: array<f32, DOWN * RUN>;
      // #unroll
      for (var c = 0; c < DOWN * RUN; c++) {
        distances[c] = 0.0;
      }
      for (var band = 0; band < p.bands; band++) {
        let origin = corner + atlasCorner(band, p.across, p.last + 8);
        // The candidates' rows slide up through these.
        var rows: array<vec4f, DOWN * LOADS>;
        // #unroll
        for (var i = LOADS; i < DOWN * LOADS; i++) {
          rows[i] = loadFour(origin + vec2i(dx + 4 * (i % LOADS), dy + i / LOADS - 1));
        }
        for (var y = 0; y < p.rows; y++) {
          let reference = array(loadFour(origin + vec2i(0, y)), loadFour(origin + vec2i(4, y)));
          // #unroll
          for (var i = LOADS; i < DOWN * LOADS; i++) {
            rows[i - LOADS] = rows[i];
          }
          // #unroll
          for (var i = 0; i < LOADS; i++) {
            rows[(DOWN - 1) * LOADS + i] = loadFour(origin + vec2i(dx + 4 * i, dy + y + DOWN - 1));
          }
          // #unroll
          for (var c = 0; c < DOWN * RUN; c++) {
            let at = c / RUN * LOADS + c % RUN / 4;
            let left = reference[0] - fourFrom(rows[at], rows[at + 1], c % 4);
            let right = reference[1] - fourFrom(rows[at + 1], rows[at + 2], c % 4);
            distances[c] += dot(left, left) + dot(right, right);
          }
        }
      }

      var keys: array<u32, DOWN * RUN>;
      // #unroll
      for (var c = 0; c < DOWN * RUN; c++) {
        let x = dx + c % RUN;
        let y = dy + c / RUN;
        let inside = (corner.x + x >= 0) & (x <= min(p.last.x - corner.x, p.search)) & (y <= lowest) & ((x | y) != 0);
        let number = u32((y + p.search) * side + x + p.search + 1);
        keys[c] = select(NONE, (bitcast<u32>(distances[c]) & ~NUMBER_MASK) | number, inside);
      }
      // Few candidates get into the list, so they are taken from the nearest until one does not.
      for (var bound = 0u; ; ) {
        // Keys below the bound wrap around, and lose.
        var excess = NONE - bound;
        // #unroll
        for (var c = 0; c < DOWN * RUN; c++) {
          excess = min(excess, keys[c] - bound);
        }
        var key = bound + excess;
        if (key >= best[GROUP - 1]) {
          break;
        }
        bound = key + 1u;
        // #unroll
        for (var k = 1; k < GROUP; k++) {
          let larger = max(key, best[k]);
          best[k] = min(key, best[k]);
          key = larger;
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
