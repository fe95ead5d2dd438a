// The index of an invocation in a one-dimensional job, whose workgroups are folded into rows to stay under 65,535.
// The host side is linearGroups().

const LINEAR_GROUP = 128;

fn linearIndex(id: vec3u, groups: vec3u) -> u32 {
  return id.x + id.y * groups.x * LINEAR_GROUP;
}
