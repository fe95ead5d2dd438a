// What the temporal filter's kernels share. They follow the files of src/video/cpu/, which explain the constants.
// #include "../noise/state.wgsl"

const UNKNOWN = 4.0;
const MOST_RESIDUAL = 1000.0;

// Carried from frame to frame. All zeros starts a stream.
struct State {
  noise: Noise,
  // The deviations that luma and chroma are measured in, with strength; and the noise's levels in those.
  units: vec3f,
  reciprocals: vec3f,
  luma: vec4f,
  chroma: vec4f,
  // The change of exposure since the last frame.
  offsets: vec3f,
  gain: f32,
  usualChange: f32,
  // Each 1 or 0.
  hasLast: f32,
  cut: f32,
  repeated: f32,
}

struct Params {
  size: vec2i,
  // Of the blocks that are sampled.
  grid: vec2i,
  // The corner and the size of a tile and of the part of it to keep, in quads of 2 x 2 pixels.
  window: vec4i,
  core: vec4i,
  // From the frame's bands to luma and chroma.
  rotation: mat3x3f,
  // The stated noise in luma and in chroma. Negative if it is measured.
  stated: array<vec4f, 2>,
  strength: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> state: State;
@group(0) @binding(2) var<storage, read_write> planes: array<f32>;
// Luma and chroma, merged over the frames so far; and the last frame's own luma.
@group(0) @binding(3) var history: texture_2d<f32>;

fn inFrame(at: vec2i) -> vec2i {
  return clamp(at, vec2i(), params.size - 1);
}

// The index of a square, among those of some side that cover the frame.
fn squareIndex(square: vec2i, side: i32) -> i32 {
  let count = (params.size + side - 1) / side;
  return dot(clamp(square, vec2i(), count - 1), vec2i(1, count.x));
}

fn pixelAt(at: vec2i) -> vec3f {
  let index = dot(inFrame(at), vec2i(1, params.size.x)) + params.size.x * params.size.y * vec3i(0, 1, 2);
  return params.rotation * vec3f(planes[index.x], planes[index.y], planes[index.z]);
}

fn historyAt(at: vec2i) -> vec4f {
  return textureLoad(history, inFrame(at), 0);
}

// A column for each component.
fn historyQuad(quad: vec2i) -> mat3x4f {
  let at = 2 * quad;
  return transpose(mat4x3f(historyAt(at).xyz, historyAt(at + vec2i(1, 0)).xyz, historyAt(at + vec2i(0, 1)).xyz, historyAt(at + 1).xyz));
}

fn frameQuad(quad: vec2i) -> mat3x4f {
  let at = 2 * quad;
  return transpose(mat4x3f(pixelAt(at), pixelAt(at + vec2i(1, 0)), pixelAt(at + vec2i(0, 1)), pixelAt(at + 1)));
}

fn meanOf(quad: vec4f) -> f32 {
  return dot(quad, vec4f(0.25));
}

fn gainAt(luma: f32) -> f32 {
  let position = saturate((luma - state.noise.range.x) / state.noise.range.y) * (KNOTS - 1);
  let knot = min(i32(position), KNOTS - 2);
  return mix(state.noise.curve[knot], state.noise.curve[knot + 1], position - f32(knot));
}
