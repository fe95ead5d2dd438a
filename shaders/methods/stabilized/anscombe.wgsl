// The generalised Anscombe transform or its unbiased inverse (src/noise/anscombe.ts), in place. One invocation per sample.
// #include "../../gpu/linear.wgsl"

const INVERSE = false;
const KNOTS = 160;
const KNOTS_PER_UNIT = 10;

struct Params {
  volume: u32,
  count: u32,
  // Deviations of the noise in a unit of the result.
  strength: f32,
}

struct Band {
  // Counts are scale * sample + shift.
  scale: f32,
  shift: f32,
  floor: f32,
  dark: f32,
  least: f32,
  // The noise that is in proportion to the count, and the least that the transform can give.
  share: f32,
  lowest: f32,
  corrections: array<f32, KNOTS>,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> bands: array<Band>;
@group(0) @binding(2) var<storage, read_write> planes: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let at = linearIndex(id, groups);
  if (at >= params.count) {
    return;
  }
  let band = &bands[at / params.volume];
  let root = sqrt((*band).floor);
  let share = (*band).share;
  if (INVERSE) {
    let value = planes[at] * params.strength;
    let held = max(value, (*band).lowest);
    var count = held * (root + held / 4.0);
    if (share > 0.0) {
      let half = sinh(share * held / 2.0) / share;
      count = (half * half + root * sinh(share * held) / share) * (1.0 + share * share / 2.0);
    }
    let position = clamp((value - (*band).dark) * KNOTS_PER_UNIT, 0.0, KNOTS - 1.0);
    let knot = min(i32(position), KNOTS - 2);
    let correction = mix((*band).corrections[knot], (*band).corrections[knot + 1], position - f32(knot));
    planes[at] = (max(count + correction, (*band).least) - (*band).shift) / (*band).scale;
  } else {
    let held = max((*band).scale * planes[at] + (*band).shift, -(*band).floor);
    let scaled = share * held;
    let rise = (held + scaled * scaled) / (sqrt(held + (*band).floor + scaled * scaled) + root);
    var value = 2.0 * rise;
    if (share > 0.0) {
      value = log(max(1.0 + 2.0 * share * (rise + scaled) / (2.0 * share * root + 1.0), 1e-6)) / share;
    }
    planes[at] = value / params.strength;
  }
}
