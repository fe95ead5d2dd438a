// npm run bench -- [--rounds N] [--only TEXT] [suite...]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { describeAdapter } from '../src/gpu/device.js';
import { createDenoiser } from '../src/index.js';
import { selectSuites } from './suites.js';
import { Peers } from './support/peers.js';
import { timeRounds } from './support/rounds.js';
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
  const { warm, compile } = await timeRounds(
    Number(values.rounds),
    () => run(denoiser, raster),
    peer && (() => peers.time(peer, raster)),
  );
  denoiser.destroy();
  const stages = (['upload', 'kernel', 'readback', 'total'] as const).map((stage) => show(warm(stage)));
  row(
    name,
    backend,
    show(backend === 'gpu' ? compile : NaN),
    ...stages,
    peer?.name ?? '-',
    show(warm('peer')),
    show(warm('total') / warm('peer'), 2),
  );
}
peers.close();
