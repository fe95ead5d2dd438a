// What the blocks' features are measured against. One invocation.
// #include "estimator.wgsl"
// #include "samples.wgsl"

@group(0) @binding(3) var<storage> samples: Samples;

@compute @workgroup_size(1)
fn main() {
  var least = vec2f(blocks[0].mean, blocks[0].extremes.x);
  var most = vec3f(least, 0);
  for (var which = 0; which < params.count; which++) {
    least = min(least, vec2f(blocks[which].mean, blocks[which].extremes.x));
    most = max(most, vec3f(blocks[which].mean, blocks[which].extremes.z, blocks[which].deviation));
  }
  var logarithms = vec2f();
  for (var which = 0; which < params.count; which++) {
    if (blocks[which].deviation > 1e-4 * most.z) {
      logarithms += vec2f(log(blocks[which].deviation), 1);
    }
  }
  frame.unit = exp(logarithms.x / max(logarithms.y, 1));
  frame.darkest = least.x;
  frame.span = most.x - least.x + frame.unit;
  frame.black = least.y;
  frame.white = most.y;
  frame.hasLast = samples.hasLast;
  frame.quiet[LEVELS] = log(min(frame.span / frame.unit, 201)) - 3;
}
