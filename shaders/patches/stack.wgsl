// Groups of matched patches, as src/patches/stacks.ts. The including shader declares GROUP, its logarithm LEVELS,
// the type Value, `matches`, `noisy` and `params.size`.

// One value from each patch.
alias Stack = array<Value, GROUP>;

// The size of the group that starts at `first`, cut to a power of two.
fn memberCount(first: i32) -> i32 {
  var count = 1;
  // #unroll
  for (var level = 0; level < LEVELS; level++) {
    count = select(count, 2 << u32(level), matches[first + (2 << u32(level)) - 1] >= 0);
  }
  return count;
}

// The Haar transform of the first `count` entries.
fn haar(stack: Stack, count: i32, inverse: bool) -> Stack {
  var v = stack;
  // #unroll
  for (var level = 0; level < LEVELS; level++) {
    let span = 1 << u32(select(level, LEVELS - 1 - level, inverse));
    // #unroll
    for (var i = 0; i < GROUP; i++) {
      if (i % (2 * span) == 0) {
        let a = v[i];
        let b = v[i + span];
        v[i] = select(a, sqrt(0.5) * (a + b), span < count);
        v[i + span] = select(b, sqrt(0.5) * (a - b), span < count);
      }
    }
  }
  return v;
}

// From four of the patch's pixels.
fn brightnessAt(corner: i32) -> f32 {
  let down = params.size.x;
  let at = corner + vec4i(2 * down + 2, 2 * down + 5, 5 * down + 2, 5 * down + 5);
  return 0.25 * (noisy[at.x] + noisy[at.y] + noisy[at.z] + noisy[at.w]);
}
