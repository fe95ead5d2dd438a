// Writes a tile to a render attachment, for the formats that cannot be storage: one triangle, scissored to the tile.
// #include "result-texel.wgsl"

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
  return vec4f(f32(corner & 1) * 4.0 - 1.0, f32(corner >> 1) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn shade(@builtin(position) position: vec4f) -> @location(0) vec4f {
  return resultAt(vec2i(position.xy));
}
