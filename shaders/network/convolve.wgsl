// A convolution layer, with its bias, an optional addend, a leaky rectifier and a limit. Planes are array textures of
// four channels to a texel. Each invocation keeps a run of ACROSS pixels by QUADS output texels in registers; z is the
// part of the outputs. A whole workgroup reads the same weights, by way of the including shader's `holdTaps` and `tapOf`.
//
// Each part has rows of weights: one of biases, and then one for each row of the kernel and each input texel. Such a
// row has a vec4 for each output texel, column of the kernel and input channel.

const SIDE = 3;
const ACROSS = 4;
const QUADS = 4;
const SPAN = ACROSS + SIDE - 1;
const ROW = QUADS * SIDE * 4;
const SUMS = ACROSS * QUADS;

alias Result = texture_storage_2d_array<rgba32float, write>;

struct Params {
  // Of the grid that is computed, and of the source.
  size: vec2i,
  source: vec2i,
  // In texels.
  inputs: i32,
  outputs: i32,
  // The kernel's rows, and those of them that lie above its pixel.
  rows: i32,
  above: i32,
  // 2 to read the four pixels of a cell as the kernel's rows, which is an unshuffle; else 1.
  gather: i32,
  // 2 to write a quarter of the outputs to each pixel of a cell, which is a shuffle; else 1.
  scatter: i32,
  // 0 for zeros, 1 to clamp and 2 to mirror.
  border: i32,
  slope: f32,
  limit: f32,
  adding: i32,
  // The first invocation of this dispatch.
  first: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var source: texture_2d_array<f32>;
@group(0) @binding(2) var addend: texture_2d_array<f32>;
@group(0) @binding(3) var result: Result;

fn fold(index: i32, length: i32) -> i32 {
  let reflected = select(index, length - 1 - abs(length - 1 - abs(index)), params.border == 2);
  return clamp(reflected, 0, length - 1);
}

fn presence(index: i32, length: i32) -> f32 {
  return f32((params.border != 0) | (u32(index) < u32(length)));
}

fn convolve(invocation: i32, part: i32, lane: i32) {
  // Eight invocations lie one below another, so that a workgroup reads a compact patch.
  let index = params.first + invocation;
  let runs = (params.size.x + ACROSS - 1) / ACROSS;
  let corner = vec2i(index / 8 % runs * ACROSS, index / 8 / runs * 8 + index % 8);
  var sums: array<vec4f, SUMS>;
  let biases = holdTaps(part, 0, lane);
  // #unroll
  for (var s = 0; s < SUMS; s++) {
    sums[s] = tapOf(biases, s % QUADS);
  }

  let stride = params.gather;
  for (var row = 0; row < params.rows; row++) {
    let start = stride * corner + vec2i(row % stride - SIDE / 2, row / stride - params.above);
    let y = fold(start.y, params.source.y);
    var columns: array<i32, SPAN>;
    var masks: array<f32, SPAN>;
    // #unroll
    for (var p = 0; p < SPAN; p++) {
      columns[p] = fold(start.x + stride * p, params.source.x);
      masks[p] = presence(start.x + stride * p, params.source.x) * presence(start.y, params.source.y);
    }
    for (var input = 0; input < params.inputs; input++) {
      let held = holdTaps(part, 1 + row * params.inputs + input, lane);
      var values: array<vec4f, SPAN>;
      // #unroll
      for (var p = 0; p < SPAN; p++) {
        values[p] = textureLoad(source, vec2i(columns[p], y), input, 0) * masks[p];
      }
      // #unroll
      for (var t = 0; t < ROW; t++) {
        let tap = tapOf(held, t);
        // #unroll
        for (var p = 0; p < ACROSS; p++) {
          sums[p * QUADS + t / (4 * SIDE)] += tap * values[p + t / 4 % SIDE][t % 4];
        }
      }
    }
  }

  // One texel at a time, which keeps the code short: the rest then move down.
  let layers = params.outputs / (params.scatter * params.scatter);
  for (var output = QUADS * part; output < min(QUADS * (part + 1), params.outputs); output++) {
    let phase = output / layers;
    let layer = output - phase * layers;
    // #unroll
    for (var p = 0; p < ACROSS; p++) {
      let pixel = corner + vec2i(p, 0);
      if (all(pixel < params.size)) {
        let at = params.scatter * pixel + vec2i(phase % 2, phase / 2);
        var sum = sums[p * QUADS];
        if (params.adding != 0) {
          sum += textureLoad(addend, at, layer, 0);
        }
        textureStore(result, at, layer, clamp(max(sum, params.slope * sum), vec4f(-params.limit), vec4f(params.limit)));
      }
      // #unroll
      for (var q = 1; q < QUADS; q++) {
        sums[p * QUADS + q - 1] = sums[p * QUADS + q];
      }
    }
  }
}
