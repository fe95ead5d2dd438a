/** Interpolates linearly between points that are sorted by x, and is level beyond them. */
export function interpolate(points: readonly (readonly number[])[], x: number, column = 1): number {
  const above = points.findIndex(([at]) => at > x);
  if (above <= 0) return points.at(above)![column];
  const [low, high] = [points[above - 1], points[above]];
  return low[column] + ((high[column] - low[column]) * (x - low[0])) / (high[0] - low[0]);
}

/** The same for values at 0, 1, 2 and so on. */
export function lookUp(table: ArrayLike<number>, position: number): number {
  const held = Math.min(Math.max(position, 0), table.length - 1);
  const knot = Math.floor(held);
  return table[knot] + (held - knot) * (table[Math.ceil(held)] - table[knot]);
}
