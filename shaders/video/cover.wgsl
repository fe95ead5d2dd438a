// One triangle over the whole target, for a pass whose blend state does all the work.

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
  return vec4f(f32(corner & 1) * 4.0 - 1.0, f32(corner >> 1) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn shade() -> @location(0) vec4f {
  return vec4f();
}
