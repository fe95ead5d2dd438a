// One round of fitting each pixel to the albedo over its neighbours: see src/methods/auto/guided.ts.
// One invocation per pixel, with its bands in a vector.
// #include "../../raster/border.wgsl"

struct Params {
  size: vec2i,
  channels: i32,
  guides: i32,
  albedos: i32,
  spacing: i32,
  ridge: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> samples: array<f32>;
@group(0) @binding(2) var<storage> features: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

fn planesOf(count: i32) -> vec4i {
  return min(vec4i(0, 1, 2, 3), vec4i(max(count - 1, 0))) * params.size.x * params.size.y;
}

fn valueAt(pixel: i32) -> vec4f {
  let at = planesOf(params.channels) + pixel;
  return vec4f(samples[at.x], samples[at.y], samples[at.z], samples[at.w]);
}

fn albedoAt(pixel: i32) -> vec4f {
  let at = planesOf(params.albedos) + pixel;
  return f32(params.albedos > 0) * vec4f(features[at.x], features[at.y], features[at.z], features[at.w]);
}

// 1 4 6 4 1.
fn tap(offset: i32) -> f32 {
  return select(f32(7 - 3 * abs(offset)), 6.0, offset == 0);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec2i(id.xy);
  let size = params.size;
  if (any(at >= size)) {
    return;
  }
  let area = size.x * size.y;
  let pixel = at.y * size.x + at.x;
  let value = valueAt(pixel);
  let albedo = albedoAt(pixel);
  var total = 0.0;
  var a = vec4f();
  var v = vec4f();
  var aa = vec4f();
  var av = vec4f();
  for (var j = -2; j <= 2; j++) {
    let row = mirror(at.y + j * params.spacing, size.y) * size.x;
    for (var i = -2; i <= 2; i++) {
      let place = row + mirror(at.x + i * params.spacing, size.x);
      var distance = 0.0;
      for (var guide = 0; guide < params.guides; guide++) {
        let difference = features[guide * area + place] - features[guide * area + pixel];
        distance += difference * difference;
      }
      let weight = tap(i) * tap(j) * exp(-min(distance, 80.0));
      let da = albedoAt(place) - albedo;
      let dv = valueAt(place) - value;
      total += weight;
      a += weight * da;
      v += weight * dv;
      aa += weight * da * da;
      av += weight * da * dv;
    }
  }
  a /= total;
  v /= total;
  let fit = value + v - a * (av / total - a * v) / (aa / total - a * a + params.ridge);
  for (var band = 0; band < params.channels; band++) {
    result[band * area + pixel] = fit[band];
  }
}
