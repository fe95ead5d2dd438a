// A tile of the caller's texture to planes of working values. A hole takes the mean of the nearest sound texels on
// rings of doubling radius, so what it hides cannot leak. One invocation per pixel.
// #include "texel.wgsl"

@group(0) @binding(2) var<storage, read_write> planes: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.window.zw)) {
    return;
  }
  let at = params.window.xy + vec2i(id.xy);
  let last = vec2i(textureDimensions(source)) - 1;
  let texel = textureLoad(source, at, 0);
  var missing = isHole(texel);
  var value = select(texel.rgb, vec3f(), missing);
  for (var radius = 1; radius <= 32 && any(missing); radius *= 2) {
    var total = vec3f();
    var count = vec3f();
    for (var i = 0; i < 9; i++) {
      let other = textureLoad(source, clamp(at + radius * vec2i(i % 3 - 1, i / 3 - 1), vec2i(), last), 0);
      total += select(other.rgb, vec3f(), isHole(other));
      count += vec3f(!isHole(other));
    }
    value = select(value, total / max(count, vec3f(1.0)), missing);
    missing &= count == vec3f();
  }
  let index = planeIndex(at);
  let working = toWorking(value);
  planes[index.x] = working.x;
  planes[index.y] = working.y;
  planes[index.z] = working.z;
}
