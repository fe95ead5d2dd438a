// The texel to write: the denoised colour, with alpha, holes and noise-free channels as they came.
// #include "texel.wgsl"

const NOISY = vec3(true, true, true);

@group(0) @binding(2) var<storage> planes: array<f32>;

fn resultAt(at: vec2i) -> vec4f {
  let texel = textureLoad(source, at, 0);
  let index = planeIndex(at);
  let denoised = fromWorking(vec3f(planes[index.x], planes[index.y], planes[index.z]));
  return vec4f(select(denoised, texel.rgb, isHole(texel) | !NOISY), texel.a);
}
