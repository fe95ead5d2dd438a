// The normal equations at each frequency. The result is conjugated, so that a forward transform inverts it.
// #include "admm.wgsl"
// #include "../../math/complex.wgsl"

const BLURRED = false;

@group(0) @binding(1) var<storage> spectra: array<vec2f>;
@group(0) @binding(2) var<storage> transfer: array<vec2f>;
@group(0) @binding(3) var<storage> spectrum: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> solution: array<vec2f>;

// The spectra of the two real planes in a complex one, from a frequency and its opposite.
fn separate(at: i32, opposite: i32) -> mat2x2f {
  let own = spectrum[at];
  let other = conjugate(spectrum[opposite]);
  return mat2x2f(own + other, times(own - other, vec2f(0.0, -1.0))) * (0.5 / f32(area()));
}

fn join(a: vec2f, b: vec2f) -> vec2f {
  return conjugate(a + vec2f(-b.y, b.x));
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (any(vec2i(id.xy) >= params.size)) {
    return;
  }
  let at = i32(id.y) * params.size.x + i32(id.x);
  let place = vec2i(id.xy);
  let opposite = dot(select(params.size - place, vec2i(), place == vec2i()), vec2i(1, params.size.x));
  let blur = transfer[select(0, at, BLURRED)];
  let dx = spectra[place.x];
  let dy = spectra[params.size.x + place.y];
  let squares = -2.0 * vec2f(dx.x, dy.x);
  let laplacian = squares.x + squares.y;
  let pair = separate(at, opposite);
  var x = pair[0] + times(conjugate(blur), pair[1]);
  let diagonal = 1.0 + dot(blur, blur) + select(laplacian, laplacian * laplacian, ORDER == 1);
  if (ORDER == 2) {
    // Eliminating w leaves one equation. Its 2 x 2 block has `middle` on the diagonal, and k beside them.
    let field = separate(area() + at, area() + opposite);
    let middle = 1.0 + squares + squares.yx / 2.0;
    let k = times(conjugate(dy), dx) / 2.0;
    let determinant = middle.x * middle.y - dot(k, k);
    let gains = (middle.yx - squares.yx / 2.0) / determinant;
    x += gains.x * times(conjugate(dx), field[0]) + gains.y * times(conjugate(dy), field[1]);
    x /= diagonal - dot(gains, squares);
    solution[area() + at] = join(
      (middle.y * field[0] - times(k, field[1])) / determinant + gains.x * times(dx, x),
      (middle.x * field[1] - times(conjugate(k), field[0])) / determinant + gains.y * times(dy, x),
    );
  } else {
    x /= diagonal;
  }
  solution[at] = join(x, times(blur, x));
}
