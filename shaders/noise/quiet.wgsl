// Makes a block's features, and scores how like pure noise it is. A workgroup for each block.
// #include "estimator.wgsl"
// #include "perceptron.wgsl"

const FLOOR = 2e-3;

fn deviationOf(power: f32) -> f32 {
  return sqrt(max(power, 0) / frame.unit / frame.unit + FLOOR * FLOOR);
}

fn ringDeviation(which: u32, ring: i32) -> f32 {
  return deviationOf(blocks[which].power[ring] * select(1, 0.5, ring >= 3 * RINGS));
}

fn density(which: u32, ring: i32) -> f32 {
  return blocks[which].magnitude[ring] * select(1, sqrt(0.5), ring >= 3 * RINGS) / frame.unit / ringDeviation(which, ring) - 0.75;
}

fn feature(which: u32, at: i32) -> f32 {
  let extremes = blocks[which].extremes;
  if (at < 3 * RINGS) {
    return log(ringDeviation(which, at));
  } else if (at < LEVELS) {
    return log(deviationOf(blocks[which].gaps[at - 3 * RINGS]));
  } else if (at < FEATURES - 5) {
    return 4 * density(which, at - LEVELS);
  } else if (at < FEATURES - 3) {
    let chroma = at - (FEATURES - 6);
    let product = deviationOf(blocks[which].middle[0]) * deviationOf(blocks[which].middle[chroma]);
    return 2 * abs(blocks[which].middle[2 + chroma]) / frame.unit / frame.unit / product;
  } else if (at < FEATURES) {
    let clipped = min(dot(extremes.yw, vec2f(extremes.xz == vec2f(frame.black, frame.white))), 1);
    return 2 * vec3f(blocks[which].repeats, clipped, (blocks[which].mean - frame.darkest) / frame.span)[at - (FEATURES - 3)];
  } else if (at < FEATURES + RINGS) {
    let ring = at - FEATURES;
    return frame.hasLast * clamp(log(ringDeviation(which, 3 * RINGS + ring) / ringDeviation(which, ring)), -4, 2);
  }
  var total = 0.0;
  for (var ring = 2; ring < 6; ring++) {
    total += density(which, 3 * RINGS + ring);
  }
  return frame.hasLast * select(1, total, at == FEATURES + RINGS);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let lane = i32(index);
  for (var at = lane; at < FEATURES + CHANGES; at += LANES) {
    let value = feature(group.x, at);
    blocks[group.x].features[at] = value;
    values[at] = select(value, value / 2, at < LEVELS);
  }
  perceive(lane, vec4i(FEATURES + CHANGES, 32, 32, 3));
  if (lane < 3) {
    blocks[group.x].found[lane] = values[lane];
  }
}
