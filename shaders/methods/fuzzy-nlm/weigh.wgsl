// Equations 6, 7 and 9: the logarithm of each pixel's new weight for the shift that z names, in place of the old weight.
// #include "pass.wgsl"

@group(0) @binding(2) var<storage> estimates: array<f32>;
@group(0) @binding(3) var<storage, read_write> weights: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id);
  if (any(at.xy >= params.size)) {
    return;
  }
  let area = params.size.x * params.size.y;
  let pixel = pixelAt(at.xy);
  let shift = shiftOf(at.z);
  var distance = 0.0;
  for (var element = 0; element < elementCount(); element++) {
    let difference = estimates[element * area + pixel] - noisy(at.xy + shift, element);
    distance += difference * difference;
  }
  let summary = elementCount() * area;
  let old = select(weights[at.z * area + pixel], f32(all(shift == vec2i())), params.initial > 0) / estimates[summary + area + pixel];
  let bias = params.variance * (estimates[summary + 2 * area + pixel] - 2.0 * old + 1.0);
  let gap = estimates[summary + pixel] - estimates[summary + pixelAt(at.xy + shift)];
  weights[at.z * area + pixel] = -params.alpha * max(distance - bias, 0.0) - params.beta * gap * gap - params.falloff * f32(dot(shift, shift));
}
