// Pools each level over the quiet blocks. One workgroup.
// #include "estimator.wgsl"

@compute @workgroup_size(LEVELS)
fn main(@builtin(local_invocation_index) level: u32) {
  frame.quiet[level] = attend(i32(level) / RINGS % 3, i32(level), true);
}
