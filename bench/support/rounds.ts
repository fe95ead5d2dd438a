// How a call is timed, both by `npm run bench` and on the benchmark page.

type Stage = 'analysis' | 'upload' | 'kernel' | 'readback' | 'total' | 'peer';
type Round = Partial<Record<Stage, number>>;

export interface Rounds {
  /** The least time of a stage after the first call, or NaN if it was not measured. */
  warm(stage: Stage): number;
  /** How much longer the first call took. */
  compile: number;
}

/** Makes a first call and then `count` more, each followed by the peer's, so that both meet the same conditions. */
export async function timeRounds(
  count: number,
  call: () => Promise<{ timings?: Round }>,
  peer?: () => Promise<number>,
): Promise<Rounds> {
  const rounds: Round[] = [];
  for (let round = 0; round <= count; round++) {
    const start = performance.now();
    const { timings } = await call();
    rounds.push({ ...timings, total: performance.now() - start, peer: await peer?.() });
  }
  // Whatever else the machine does can only add time, so the least is the truest, for the peer as for us.
  const warm = (stage: Stage): number => Math.min(...rounds.slice(1).map((round) => round[stage] ?? NaN));
  return { warm, compile: Math.max(rounds[0].total! - warm('total'), 0) };
}
