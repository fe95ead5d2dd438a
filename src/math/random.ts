/** A repeatable stream of uniform numbers in (0, 1), from Doty-Humphrey's small fast counting generator (sfc32). */
export function uniformStream(seed: number): () => number {
  let [a, b, c, counter] = [0x9e3779b9, seed | 0, 0x243f6a88, 1];
  const next = (): number => {
    const sum = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + sum) | 0;
    return ((sum >>> 0) + 0.5) / 2 ** 32;
  };
  // Neighbouring seeds give unrelated streams only once the state has mixed.
  for (let round = 0; round < 15; round++) next();
  return next;
}

/** A repeatable stream of standard normal numbers (Box-Muller). */
export function normalStream(seed: number): () => number {
  const uniform = uniformStream(seed);
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}
