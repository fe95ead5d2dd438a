// npm run papers -- --data DIR [--backend auto|gpu|cpu] [--only TEXT] [suite...]
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { createDenoiser, type DenoiserOptions } from '../src/index.js';
import { selectSuites } from './suites.js';
import { startTable } from './support/table.js';

const { values, positionals } = parseArgs({
  options: { data: { type: 'string' }, backend: { type: 'string' }, only: { type: 'string', default: '' } },
  allowPositionals: true,
});
const data = values.data && resolve(process.env.INIT_CWD ?? '.', values.data);
if (!data || !existsSync(data)) {
  console.error('Pass --data DIR, a folder of test sets laid out as docs/benchmarks.md describes.');
  process.exit(2);
}

const figures = selectSuites(positionals)
  .flatMap((suite) => suite.figures)
  .filter(({ name }) => name.includes(values.only));
const denoiser = await createDenoiser({ backend: values.backend as DenoiserOptions['backend'] });
const show = (value: number, digits: number): string =>
  Number.isFinite(value) ? `${Number(value.toPrecision(digits))}` : '';
const row = startTable(['Figure', 'Expected', 'Accepted'.padStart(16), 'Ours', 'Verdict'.padStart(14)], 60);
for (const { name, expected, accepted, unchecked, measure } of figures) {
  const ours = await measure(denoiser, data);
  const holds = ours >= accepted[0] && ours <= accepted[1];
  const digits = Math.max(4, `${expected}`.replace(/^[0.]+|\./g, '').length);
  row(
    name,
    show(expected, digits),
    accepted.map((end) => show(end, digits)).join(' … '),
    show(ours, digits),
    holds ? (unchecked ?? (accepted.some(Number.isFinite) ? 'ok' : 'reported')) : 'MISSED',
  );
  if (!holds) process.exitCode = 1;
}
denoiser.destroy();
