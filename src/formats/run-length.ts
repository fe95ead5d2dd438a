/**
 * Unpacks run-length coding until `length` bytes are made, or else as many as there are. Each run starts with a signed
 * count. In PackBits, which TIFF and DICOM use, a negative one repeats the next byte; OpenEXR has it the other way.
 */
export function unpackRuns(packed: Uint8Array, length: number, dialect: 'packbits' | 'exr' = 'packbits'): Uint8Array {
  // No run makes more than 64 bytes from each of its own.
  const bytes = new Uint8Array(Math.min(length, 64 * packed.length));
  let filled = 0;
  for (let at = 0; at + 1 < packed.length && filled < bytes.length;) {
    const count = (packed[at++] << 24) >> 24;
    if (dialect === 'packbits' && count === -128) continue;
    const repeats = dialect === 'packbits' ? count < 0 : count >= 0;
    const run = Math.min(Math.abs(count) + (dialect === 'exr' && !repeats ? 0 : 1), bytes.length - filled);
    if (repeats) bytes.fill(packed[at++], filled, (filled += run));
    else for (const end = Math.min(at + run, packed.length); at < end;) bytes[filled++] = packed[at++];
  }
  return bytes.subarray(0, filled);
}
