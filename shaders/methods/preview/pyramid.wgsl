// Changes the bands, and halves the result twice, in one pass. One invocation per pixel of the smallest level.
// #include "../../raster/border.wgsl"
// #include "../../raster/basis.wgsl"

const BANDS = 3;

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
  for (var band = 0; band < BANDS; band++) {
    var outer = 0.0;
    for (var i = 0; i < 4; i++) {
      let middle = child(at, i, halfSize);
      var inner = 0.0;
      for (var j = 0; j < 4; j++) {
        let pixel = dot(child(middle, j, size), vec2i(1, size.x));
        let value = component(band, pixel, area);
        whole[band * area + pixel] = value;
        inner += 0.25 * value;
      }
      halved[(band * halfSize.y + middle.y) * halfSize.x + middle.x] = inner;
      outer += 0.25 * inner;
    }
    quartered[(band * quarterSize.y + at.y) * quarterSize.x + at.x] = outer;
  }
}
