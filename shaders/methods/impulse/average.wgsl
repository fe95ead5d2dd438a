// Averages the low-rank parts of the patches that hold a pixel, under a tent. One invocation per sample.
// #include "patch.wgsl"

@group(0) @binding(2) var<storage> patches: array<Patch>;
@group(0) @binding(3) var<storage> noisy: array<f32>;
@group(0) @binding(4) var<storage> solved: array<f32>;
@group(0) @binding(5) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let p = params;
  let pixel = vec2i(id.xy);
  if (any(pixel >= p.size)) {
    return;
  }
  let index = (i32(id.z) * p.size.y + pixel.y) * p.size.x + pixel.x;
  let nearest = pixel / p.radius;
  var sum = 0.0;
  var total = 0.0;
  for (var y = max(nearest.y - 2, 0); y < min(nearest.y + 3, p.cells.y); y++) {
    for (var x = max(nearest.x - 2, 0); x < min(nearest.x + 3, p.cells.x); x++) {
      let cell = (i32(id.z) * p.cells.y + y) * p.cells.x + x;
      let known = patches[cell];
      let start = shearsOf(i32(known.angle));
      let plain = pixel - p.radius * vec2i(x, y);
      var offset = select(plain, plain.yx, shears[start] > 0.0);
      offset.x -= i32(shears[start + 1 + clamp(offset.y + p.radius, 0, 2 * p.radius)]);
      let tent = max(p.radius + 1 - abs(offset), vec2i());
      let weight = f32(tent.x * tent.y);
      if (weight > 0.0) {
        let low = known.mean + solved[(cell * (2 * p.radius + 1) + offset.y + p.radius) * p.rows + offset.x + p.radius];
        sum += weight * select(0.0, low - noisy[index], known.doubted > 0.0);
        total += weight;
      }
    }
  }
  result[index] = noisy[index] + sum / max(total, 1.0);
}
