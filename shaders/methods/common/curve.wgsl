// The noise's gain at a brightness, as gainAt() in src/methods/common/band-noise.ts. The including shader declares `noise`,
// which starts with the gains at the knots. `curve` is the brightness at the first, and knots per unit of it.

const KNOTS = 8;

fn gainAt(brightness: f32, curve: vec2f) -> f32 {
  let position = clamp((brightness - curve.x) * curve.y, 0.0, KNOTS - 1.0);
  let knot = min(i32(position), KNOTS - 2);
  return mix(noise[knot], noise[knot + 1], position - f32(knot));
}
