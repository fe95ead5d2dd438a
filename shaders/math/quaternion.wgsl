// The algebra of quaternions, with the real part first, for code that also takes real.wgsl's.

alias Entry = vec4f;

fn fromReal(value: f32) -> Entry {
  return vec4f(value, 0, 0, 0);
}

fn toReal(a: Entry) -> f32 {
  return a.x;
}

fn conjugate(a: Entry) -> Entry {
  return vec4f(a.x, -a.yzw);
}

fn times(a: Entry, b: Entry) -> Entry {
  return vec4f(a.x * b.x - dot(a.yzw, b.yzw), a.x * b.yzw + b.x * a.yzw + cross(a.yzw, b.yzw));
}

// The real part of a times b's conjugate.
fn inner(a: Entry, b: Entry) -> f32 {
  return dot(a, b);
}
