// npm run bench -- [--rounds N] [--only TEXT] [suite...]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { describeAdapter } from '../src/gpu/device.js';
import { createDenoiser } from '../src/index.js';
import { selectSuites } from './suites.js';
import { Peers } from './support/peers.js';
import { startTable } from './support/table.js';

// A first call should show what a user pays, not what an earlier run left on disk.
process.env.MESA_SHADER_CACHE_DISABLE = 'true';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' }, only: { type: 'string', default: '' } },
  allowPositionals: true,
});
const probe = await createDenoiser();
const adapter = probe.device && describeAdapter(probe.device);
probe.destroy();
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
console.log(
  adapter
    ? `${adapter.name}${adapter.software ? " (software: these are not a GPU's times)" : ''}`
    : 'No GPU: CPU cases only',
);
console.log(
  `Milliseconds, as the best of ${values.rounds} rounds that alternate with the peer's. Compile is the first call's excess.\n`,
);

const show = (value: number, digits = value < 10 ? 1 : 0): string =>
  Number.isNaN(value) ? '-' : value.toFixed(digits);
const row = startTable(
  ['Case', 'Backend', 'Compile', 'Upload', 'Kernel', 'Readback', 'Total', 'Peer'.padStart(17), 'Its time', 'Ratio'],
  40,
);
const peers = new Peers();
for (const { name, backend, input, run, peer } of selectSuites(positionals).flatMap(({ speed }) => speed)) {
  if (!`${name} ${backend}`.includes(values.only) || (backend === 'gpu' && !adapter)) continue;
  const raster = await input();
  if (peer) await peers.setInput(raster);
  const denoiser = await createDenoiser({ backend });
  const rounds: Record<string, number | undefined>[] = [];
  for (let round = 0; round <= Number(values.rounds); round++) {
    const start = performance.now();
    const { timings } = await run(denoiser, raster);
    rounds.push({ ...timings, total: performance.now() - start, peer: peer && (await peers.time(peer, raster)) });
  }
  denoiser.destroy();
  // Whatever else the machine does can only add time, so the least is the truest, for the peer as for us.
  const warm = (stage: string): number => Math.min(...rounds.slice(1).map((round) => round[stage] ?? NaN));
  const stages = ['upload', 'kernel', 'readback', 'total'].map((stage) => show(warm(stage)));
  const compile = backend === 'gpu' ? Math.max(rounds[0].total! - warm('total'), 0) : NaN;
  row(
    name,
    backend,
    show(compile),
    ...stages,
    peer?.name ?? '-',
    show(warm('peer')),
    show(warm('total') / warm('peer'), 2),
  );
}
peers.close();
