// Changes the bands, and halves the result twice, in one pass. One invocation per pixel of the smallest level.
// #include "../../raster/border.wgsl"

const BANDS = 3;
const COLOUR = BANDS == 3;

struct Params {
  size: vec2i,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> bandMap: array<f32>;
@group(0) @binding(3) var<storage, read_write> whole: array<f32>;
@group(0) @binding(4) var<storage, read_write> halved: array<f32>;
@group(0) @binding(5) var<storage, read_write> quartered: array<f32>;

// One of the four pixels under a pixel of the next level. At an odd edge, two of them are mirrored.
fn child(parent: vec2i, i: i32, size: vec2i) -> vec2i {
  return vec2i(mirror(2 * parent.x + i % 2, size.x), mirror(2 * parent.y + i / 2, size.y));
}

// A mirrored pixel is another's to write.
fn isOwn(parent: vec2i, i: i32, size: vec2i) -> bool {
  return all(2 * parent + vec2i(i % 2, i / 2) < size);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  let size = params.size;
  let halfSize = (size + 1) / 2;
  let quarterSize = (halfSize + 1) / 2;
  if (any(at >= quarterSize)) {
    return;
  }
  let area = size.x * size.y;
  // Three bands are mixed, so they go together and each sample is read once.
  var map = mat3x3f();
  // #unroll
  for (var i = 0; i < 9; i++) {
    map[i % 3][i / 3] = bandMap[select(0, i, COLOUR)];
  }
  for (var band = 0; band < select(BANDS, 1, COLOUR); band++) {
    var outer = vec3f();
    for (var i = 0; i < 4; i++) {
      let middle = child(at, i, halfSize);
      let owned = isOwn(at, i, halfSize);
      var inner = vec3f();
      for (var j = 0; j < 4; j++) {
        let pixel = band * area + dot(child(middle, j, size), vec2i(1, size.x));
        var value: vec3f;
        if (COLOUR) {
          value = map * vec3f(planes[pixel], planes[area + pixel], planes[2 * area + pixel]);
        } else {
          value.x = bandMap[band] * planes[pixel];
        }
        if (owned && isOwn(middle, j, size)) {
          whole[pixel] = value.x;
          if (COLOUR) {
            whole[area + pixel] = value.y;
            whole[2 * area + pixel] = value.z;
          }
        }
        inner += 0.25 * value;
      }
      for (var k = 0; k < select(0, select(1, 3, COLOUR), owned); k++) {
        halved[((band + k) * halfSize.y + middle.y) * halfSize.x + middle.x] = inner[k];
      }
      outer += 0.25 * inner;
    }
    for (var k = 0; k < select(1, 3, COLOUR); k++) {
      quartered[((band + k) * quarterSize.y + at.y) * quarterSize.x + at.x] = outer[k];
    }
  }
}
