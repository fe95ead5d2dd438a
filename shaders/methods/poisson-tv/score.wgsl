// Notes this step's score, and after the last chooses the weight, as chooseStep() in src/methods/poisson-tv/rules.ts.
// One invocation.

const WHITENESS = false;
const PARTS = 1024;

struct Params {
  step: i32,
  steps: i32,
  first: f32,
  ratio: f32,
}

struct Choice {
  mu: f32,
  atEdge: f32,
  scores: array<f32>,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> parts: array<vec2f>;
@group(0) @binding(2) var<storage, read_write> choice: Choice;

fn settle(position: f32, atEdge: bool) {
  choice.mu = params.first * pow(params.ratio, -position);
  choice.atEdge = f32(atEdge);
}

@compute @workgroup_size(1)
fn main() {
  var total = vec2f();
  for (var at = 0; at < PARTS; at++) {
    total += parts[at];
  }
  choice.scores[params.step] = select(total.x, total.y / max(total.x * total.x, 1e-30), WHITENESS);
  if (params.step + 1 < params.steps) {
    return;
  }
  var best = 0;
  for (var at = 1; at < params.steps; at++) {
    let pair = vec2f(choice.scores[at - 1], choice.scores[at]);
    if ((pair.x < 0.0) != (pair.y < 0.0)) {
      settle(f32(at - 1) + pair.x / (pair.x - pair.y), false);
      return;
    }
    best = select(best, at, abs(pair.y) < abs(choice.scores[best]));
  }
  let atEdge = !WHITENESS || best == 0 || best == params.step;
  var position = f32(best);
  if (!atEdge) {
    let rises = vec2f(choice.scores[best - 1], choice.scores[best + 1]) - choice.scores[best];
    position += 0.5 * (rises.x - rises.y) / max(rises.x + rises.y, 1e-30);
  }
  settle(position, atEdge);
}
