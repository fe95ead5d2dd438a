// Equation 10: each element of each pixel's patch, from its weights. An invocation takes one, which z names, and the
// three planes after the last element get the patch's mean, the sum of the weights, and that of their squares once
// normalised.
// #include "pass.wgsl"

@group(0) @binding(2) var<storage> means: array<f32>;
@group(0) @binding(3) var<storage> weights: array<f32>;
@group(0) @binding(4) var<storage, read_write> estimates: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (any(at.xy >= params.size)) {
    return;
  }
  let area = params.size.x * params.size.y;
  let pixel = pixelAt(at.xy);
  var sums = vec3f();
  for (var index = 0; index < shiftCount(); index++) {
    let weight = select(weights[index * area + pixel], f32(index == shiftCount() / 2), params.initial > 0);
    var value = means[pixelAt(at.xy + shiftOf(index))];
    if (at.z < elementCount()) {
      value = noisy(at.xy + shiftOf(index), at.z);
    }
    sums += weight * vec3f(value, 1.0, weight);
  }
  estimates[at.z * area + pixel] = sums.x / sums.y;
  if (at.z == elementCount()) {
    estimates[(at.z + 1) * area + pixel] = sums.y;
    estimates[(at.z + 2) * area + pixel] = sums.z / (sums.y * sums.y);
  }
}
