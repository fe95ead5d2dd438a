// Writes the frame less the moved history, in deviations. Each quad has a texel for each component, and a fourth with
// the history's variance, the change since the last frame, the history's contrast, and whether the quad is frozen.
// One invocation per square of 4 x 4 pixels.
// #include "stream.wgsl"
// #include "move.wgsl"

const MOST_FROZEN_RESIDUAL = 5.0;
const PAINTED = 0.1;

@group(0) @binding(5) var<storage> variances: array<f32>;
@group(0) @binding(6) var residuals: texture_storage_2d_array<rgba16float, write>;

fn isFrozen(corner: vec2i) -> bool {
  for (var i = 0; i < 16; i++) {
    let at = corner + vec2i(i % 4, i / 4);
    let pixel = pixelAt(at);
    let last = historyAt(at);
    let residual = abs(pixel - last.xyz) * state.reciprocals;
    if (abs(pixel.x - last.w) > 1e-6 * abs(pixel.x) || any(residual > vec3f(MOST_FROZEN_RESIDUAL * gainAt(pixel.x)))) {
      return false;
    }
  }
  return state.cut == 0;
}

fn bounded(deviations: vec4f) -> vec4f {
  return clamp(deviations, vec4f(-MOST_RESIDUAL), vec4f(MOST_RESIDUAL));
}

fn energyOf(deviations: vec4f) -> f32 {
  return min(meanOf(bounded(deviations) * bounded(deviations)), MOST_RESIDUAL);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let corner = 4 * vec2i(id.xy);
  if (any(corner >= params.size)) {
    return;
  }
  let frozen = isFrozen(corner);
  let vector = select(motion[squareIndex(corner / 8, 8)], vec2f(), frozen);
  var rows = moveSquare(corner, vector);
  let exposure = select(vec4f(state.offsets, state.gain), vec4f(0, 0, 0, 1), frozen);
  for (var down = 0; down < 2; down++) {
    // #unroll
    for (var across = 0; across < 2; across++) {
      let quad = corner / 2 + vec2i(across, down);
      let frame = frameQuad(quad);
      // At an odd edge a quad repeats its pixels, as the frame's does.
      let whole = (2 * quad + 1) < params.size;
      let left = mat2x4f(rows[0][2 * across], select(rows[0][2 * across], rows[1][2 * across], whole.y));
      let right = mat2x4f(rows[0][2 * across + 1], select(rows[0][2 * across + 1], rows[1][2 * across + 1], whole.y));
      let moved = exposure.w * transpose(mat4x4f(left[0], select(left[0], right[0], whole.x), left[1], select(left[1], right[1], whole.x)));
      let scale = state.reciprocals / gainAt(meanOf(frame[0]));
      let source = quad + vec2i(floor(vector / 2 + 0.5));
      let known = state.cut == 0 && all(source >= vec2i()) && all(2 * source < params.size);
      var most = vec4f();
      // #unroll
      for (var component = 0; component < 3; component++) {
        let residual = f32(known) * bounded((frame[component] - moved[component] - exposure[component]) * scale[component]);
        textureStore(residuals, quad, component, residual);
        most = max(most, abs(residual));
      }
      let isPainted = state.repeated == 0 && all(most < vec4f(PAINTED));
      textureStore(residuals, quad, 3, vec4f(
        select(UNKNOWN, variances[squareIndex(source, 2)], known),
        energyOf((frame[0] - moved[3] - exposure.x) * scale.x),
        energyOf((moved[0] - meanOf(moved[0])) * scale.x),
        f32(frozen) * select(1, 0.25, isPainted),
      ));
    }
    rows[0] = rows[2];
    rows[1] = rows[3];
  }
}
