// npm run bench -- [--rounds N] [--only TEXT] [--backends gpu,cpu,reference] [--workers N] [suite...]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { describeAdapter } from '../src/gpu/device.js';
import { createDenoiser, DenoiseError, type Raster } from '../src/index.js';
import { selectSuites } from './suites.js';
import { Peers } from './support/peers.js';
import { timeRounds, type Rounds } from './support/rounds.js';
import type { SpeedCase } from './support/suite.js';
import { startTable } from './support/table.js';

// A first call should show what a user pays, not what an earlier run left on disk.
process.env.MESA_SHADER_CACHE_DISABLE = 'true';

const PATIENCE = 60_000;

const { values, positionals } = parseArgs({
  options: {
    rounds: { type: 'string', default: '5' },
    only: { type: 'string', default: '' },
    backends: { type: 'string', default: 'gpu,cpu,reference' },
    workers: { type: 'string' },
  },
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
  `Milliseconds, as the best of up to ${values.rounds} rounds that alternate with the peer's. Compile is the excess of the GPU's first call.`,
  `Each ratio is to the peer's time. A dash is a backend that was left out, or did not end in ${PATIENCE / 1000} s.\n`,
);

const BACKENDS = ['gpu', 'cpu', 'reference'] as const;
const show = (value: number, digits = value < 10 ? 1 : 0): string =>
  Number.isNaN(value) ? '-' : value.toFixed(digits);
const row = startTable(
  [
    'Case',
    'Compile',
    'Upload',
    'Readback',
    '    GPU',
    'Ratio',
    '   SIMD',
    'Ratio',
    'Reference',
    'Ratio',
    'Peer'.padStart(17),
    'Its time',
  ],
  40,
);
const peers = new Peers();

async function measure({ run, peer }: SpeedCase, raster: Raster, backend?: (typeof BACKENDS)[number]): Promise<Rounds> {
  const missing = { warm: () => NaN, compile: NaN };
  if (!backend || !values.backends.split(',').includes(backend) || (backend === 'gpu' && !adapter)) return missing;
  const denoiser = await createDenoiser({ backend, workers: values.workers ? Number(values.workers) : undefined });
  let timer: ReturnType<typeof setTimeout> | undefined;
  const call = (): ReturnType<typeof run> => {
    if (backend !== 'gpu') timer = setTimeout(() => denoiser.destroy(), PATIENCE);
    return run(denoiser, raster).finally(() => clearTimeout(timer));
  };
  try {
    return await timeRounds(
      backend === 'reference' ? 1 : Number(values.rounds),
      call,
      peer && (() => peers.time(peer, raster)),
    );
  } catch (error) {
    if (error instanceof DenoiseError && error.code === 'destroyed') return missing;
    throw error;
  } finally {
    denoiser.destroy();
  }
}

for (const each of selectSuites(positionals).flatMap(({ speed }) => speed)) {
  if (!each.name.includes(values.only)) continue;
  const raster = await each.input();
  if (each.peer) await peers.setInput(raster);
  const results: Rounds[] = [];
  for (const backend of BACKENDS)
    results.push(await measure(each, raster, each.backend === 'cpu' && backend === 'gpu' ? undefined : backend));
  const [gpu] = results;
  const peer = Math.min(...results.map(({ warm }) => warm('peer') || Infinity));
  const peerTime = peer < Infinity ? peer : NaN;
  row(
    each.name,
    ...[gpu.compile, gpu.warm('upload'), gpu.warm('readback')].map((time) => show(time)),
    ...results.flatMap(({ warm }) => [show(warm('total')), show(warm('total') / peerTime, 2)]),
    each.peer?.name ?? '-',
    show(peerTime),
  );
}
peers.close();
