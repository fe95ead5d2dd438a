// A perceptron of three layers, run by a workgroup with a lane for each neuron.

@group(0) @binding(3) var<storage> weights: array<f32>;

// Its inputs, and afterwards its outputs.
var<workgroup> values: array<f32, 2 * LANES>;

fn perceive(lane: i32, widths: vec4i) {
  var start = 0;
  var shape = widths;
  for (var layer = 0; layer < 3; layer++) {
    workgroupBarrier();
    let neuron = start + min(lane, shape.y - 1);
    var total = weights[neuron];
    for (var input = 0; input < shape.x; input++) {
      total += weights[neuron + (1 + input) * shape.y] * values[input];
    }
    workgroupBarrier();
    values[lane] = select(max(total, 0), total, layer == 2);
    start += (1 + shape.x) * shape.y;
    shape = shape.yzwx;
  }
  workgroupBarrier();
}
