// Zeroes a buffer. One invocation per word.
// #include "../gpu/linear.wgsl"

@group(0) @binding(0) var<storage, read_write> words: array<u32>;

@compute @workgroup_size(LINEAR_GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = linearIndex(id, groups);
  if (index < arrayLength(&words)) {
    words[index] = 0;
  }
}
