/** Folds any index into 0..length-1 by mirroring, without repeating the edge sample. */
export function mirror(index: number, length: number): number {
  if (index >= 0 && index < length) return index;
  if (length === 1) return 0;
  const period = 2 * length - 2;
  const phase = Math.abs(index) % period;
  return phase < length ? phase : period - phase;
}

/** An image with a mirrored margin on every side, written to the start of `padded`. */
export function padMirrored(
  plane: Float32Array,
  width: number,
  height: number,
  marginX: number,
  marginY: number,
  padded = new Float64Array((width + 2 * marginX) * (height + 2 * marginY)),
): Float64Array {
  const pitch = width + 2 * marginX;
  for (let y = -marginY, at = marginX; y < height + marginY; y++, at += pitch) {
    const row = mirror(y, height) * width;
    padded.set(plane.subarray(row, row + width), at);
    for (let x = 1; x <= marginX; x++) {
      padded[at - x] = plane[row + mirror(-x, width)];
      padded[at + width - 1 + x] = plane[row + mirror(width - 1 + x, width)];
    }
  }
  return padded;
}
