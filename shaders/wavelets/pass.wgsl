// One level of a filter bank along one axis (Pass in src/wavelets/pass.ts). An invocation slides a window of samples,
// held in registers, through `run` positions that lie `spacing` apart, and loads only what is new at each.
// #include "../gpu/linear.wgsl"

const TAPS = 2;
const STEP = 2;
const LOW = array(0.5f, 0.5f);
const HIGH = array(-0.5f, 0.5f);

struct Params {
  // The invocations that this dispatch covers.
  first: u32,
  count: u32,
  length: i32,
  halves: i32,
  inner: i32,
  spacing: i32,
  phase: i32,
  run: i32,
  runs: i32,
}

@group(0) @binding(0) var<uniform> params: Params;

struct Place {
  line: i32,
  offset: i32,
  position: i32,
}

// Consecutive invocations take consecutive addresses for as long as the layout allows.
fn placeOf(invocation: u32) -> Place {
  let abreast = u32(params.inner * params.spacing);
  let index = params.first + invocation;
  let stretch = index / abreast;
  let within = index - stretch * abreast;
  let line = stretch / u32(params.runs);
  let residue = within / u32(params.inner);
  let start = i32(stretch - line * u32(params.runs)) * params.run * params.spacing;
  return Place(i32(line), i32(within) - i32(residue) * params.inner, start + i32(residue));
}

fn modulo(index: i32, period: i32) -> i32 {
  // Negative operands of % are undefined on some drivers.
  let remainder = abs(index) % period;
  return select(remainder, period - remainder, index < 0 && remainder != 0);
}
