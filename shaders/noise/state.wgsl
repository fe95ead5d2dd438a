// The noise of a stream, as `LiveNoise` in src/noise/live/state.ts. All zeros is none yet.

const KNOTS = 8;
const OCTAVE_SHARES = vec4f(48, 12, 3, 1) / 64;
const JUMP = 0.22;
const RATE = 0.35;

struct Noise {
  luma: vec4f,
  chroma: vec4f,
  curve: array<f32, KNOTS>,
  range: vec2f,
  evidence: f32,
}

fn totalSigma(levels: vec4f) -> f32 {
  return sqrt(dot(levels * levels, OCTAVE_SHARES));
}

fn follow(old: Noise, fresh: Noise) -> Noise {
  let before = totalSigma(old.luma);
  let now = totalSigma(fresh.luma);
  if (old.evidence < fresh.evidence || abs(now - before) > JUMP * max(now, before)) {
    return fresh;
  }
  var mixed = fresh;
  mixed.luma = mix(old.luma, fresh.luma, RATE);
  mixed.chroma = mix(old.chroma, fresh.chroma, RATE);
  mixed.range = mix(old.range, fresh.range, RATE);
  // #unroll
  for (var knot = 0; knot < KNOTS; knot++) {
    mixed.curve[knot] = mix(old.curve[knot], fresh.curve[knot], RATE);
  }
  return mixed;
}
