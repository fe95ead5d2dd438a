// A texture to the planes of I420A, in BT.709 of limited range. One invocation per 8×2 pixels, which fill whole words.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var<storage, read_write> planes: array<u32>;

const LUMA = vec3f(0.2126, 0.7152, 0.0722);

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(source);
  let blocks = (size + vec2u(7, 1)) / vec2u(8, 2);
  if (any(id.xy >= blocks)) {
    return;
  }
  // The words in a plane of chroma. Luma and alpha have four times as many.
  let words = blocks.x * blocks.y;
  var blue = vec4f();
  var red = vec4f();
  for (var word = 0u; word < 4; word++) {
    let at = 2 * id.xy + vec2u(word & 1, word >> 1);
    var luma = vec4f();
    var alpha = vec4f();
    for (var i = 0u; i < 4; i++) {
      let x = 4 * at.x + i;
      let texel = textureLoad(source, min(vec2u(x, at.y), size - 1), 0);
      let y = dot(texel.rgb, LUMA);
      luma[i] = y;
      alpha[i] = texel.a;
      let pair = (x & 7) / 2;
      blue[pair] += (texel.b - y) / (8.0 * (1.0 - LUMA.b));
      red[pair] += (texel.r - y) / (8.0 * (1.0 - LUMA.r));
    }
    let index = 2 * blocks.x * at.y + at.x;
    planes[index] = pack4x8unorm((16.0 + 219.0 * luma) / 255.0);
    planes[6 * words + index] = pack4x8unorm(alpha);
  }
  let cell = id.y * blocks.x + id.x;
  planes[4 * words + cell] = pack4x8unorm((128.0 + 224.0 * blue) / 255.0);
  planes[5 * words + cell] = pack4x8unorm((128.0 + 224.0 * red) / 255.0);
}
