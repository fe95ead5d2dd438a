// The algebra of real numbers, for code that also takes quaternion.wgsl's.

alias Entry = f32;

fn fromReal(value: f32) -> Entry {
  return value;
}

fn toReal(a: Entry) -> f32 {
  return a;
}

fn conjugate(a: Entry) -> Entry {
  return a;
}

fn times(a: Entry, b: Entry) -> Entry {
  return a * b;
}

// The real part of a times b's conjugate.
fn inner(a: Entry, b: Entry) -> f32 {
  return a * b;
}
