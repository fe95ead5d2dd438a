// The posterior mean of each pixel, from its noisy value and a Gaussian prior: see src/methods/blind-spot/posterior.ts.
// One invocation per pixel. Grey data fills the first of three components.
// #include "../../gpu/linear.wgsl"

const GAUSSIAN = 0;
const POISSON = 1;
const IMPULSE = 2;
const NOISE = 0;
const BANDS = 3;

struct Params {
  area: i32,
  level: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> noisy: array<f32>;
// The mean, and then the upper triangle of the covariance's factor.
@group(0) @binding(2) var<storage> prior: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let pixel = i32(linearIndex(id, groups));
  let area = params.area;
  if (pixel >= area) {
    return;
  }
  var seen = vec3f();
  var mean = vec3f();
  var total = mat3x3f();
  var next = BANDS * area + pixel;
  // #unroll
  for (var k = 0; k < BANDS; k++) {
    seen[k] = noisy[k * area + pixel];
    mean[k] = prior[k * area + pixel];
    var row = vec3f();
    for (var column = k; column < BANDS; column++) {
      row = select(row, vec3f(prior[next]), vec3i(0, 1, 2) == vec3i(column));
      next += area;
    }
    total += mat3x3f(row * row.x, row * row.y, row * row.z);
  }
  let level = params.level;
  let counted = select(vec3f(level * level), level * max(mean, vec3f(1e-3)), NOISE == POISSON);
  let added = select(counted, vec3f(1e-6), NOISE == IMPULSE);

  // The total is L D L', with the pivots on D.
  let first = total[0].x + added.x;
  let below = total[0].yz / first;
  let second = max(total[1].y - below.x * total[0].y, 0.0) + added.y;
  let corner = (total[1].z - below.x * total[0].z) / second;
  let third = max(total[2].z - below.y * total[0].z - corner * corner * second, 0.0) + added.z;
  let pivots = vec3f(first, second, third);
  var whitened = seen - mean;
  whitened -= vec3f(0.0, below * whitened.x);
  whitened.z -= corner * whitened.y;
  var solved = whitened / pivots;

  let logs = select(vec3f(), log(6.2831853 * pivots), vec3i(0, 1, 2) < vec3i(BANDS));
  let againstSound = log(level / (1.0 - level)) + 0.5 * (dot(whitened, solved) + dot(logs, vec3f(1.0)));
  let impulsive = mix(mean, seen, 1.0 / (1.0 + exp(min(againstSound, 80.0))));
  solved.y -= corner * solved.z;
  solved.x -= dot(below, solved.yz);
  let estimate = select(seen - added * solved, impulsive, NOISE == IMPULSE);
  // #unroll
  for (var k = 0; k < BANDS; k++) {
    result[k * area + pixel] = estimate[k];
  }
}
