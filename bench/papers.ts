// npm run papers -- --data DIR [--backend auto|gpu|cpu] [--only TEXT] [--quick] [--jobs N] [suite...]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { describeAdapter } from '../src/gpu/device.js';
import { createDenoiser, type DenoiserOptions } from '../src/index.js';
import { selectSuites, SUITES } from './suites.js';
import { cpuSeconds, type Figure } from './support/suite.js';
import { startTable } from './support/table.js';

/** The longest suites start first, so that none is left running alone. Those in one list share measurements. */
const FIRST = [['low-rank', 'fuse', 'best'], ['poisson-tv'], ['bm3d'], ['tsvd'], ['blind-spot'], ['quaternion']];

const { values, positionals } = parseArgs({
  options: {
    data: { type: 'string' },
    backend: { type: 'string', default: 'auto' },
    only: { type: 'string', default: '' },
    quick: { type: 'boolean', default: false },
    jobs: { type: 'string', default: `${Math.min(availableParallelism(), 4)}` },
  },
  allowPositionals: true,
});
const data = values.data && resolve(process.env.INIT_CWD ?? '.', values.data);
const jobs = Number(values.jobs);

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}
if (!data || !existsSync(data))
  refuse('Pass --data DIR, a folder of test sets laid out as docs/benchmarks.md describes.');
if (!Number.isInteger(jobs) || jobs < 1) refuse('--jobs must be a whole number from 1.');

const figuresOf = (name: string): Figure[] =>
  selectSuites([name])[0].figures.filter((figure) => figure.name.includes(values.only));
const names = (positionals.length > 0 ? positionals : Object.keys(SUITES)).filter((name) => figuresOf(name).length > 0);
if (names.length === 0) refuse('No figure has been selected.');

const show = (value: number, digits: number): string =>
  Number.isFinite(value) ? `${Number(value.toPrecision(digits))}` : '';

async function runHere(folder: string): Promise<void> {
  const denoiser = await createDenoiser({ backend: values.backend as DenoiserOptions['backend'] });
  const isSoftware = values.backend === 'auto' && denoiser.device && describeAdapter(denoiser.device).software;
  const cpu = isSoftware ? await createDenoiser({ backend: 'cpu' }) : denoiser;
  for (const suite of names) {
    const [start, used] = [performance.now(), cpuSeconds()];
    const row = startTable([suite, 'Expected', 'Accepted'.padStart(16), 'Ours', 'Verdict'.padStart(14)], 72);
    for (const { name, expected, accepted, unchecked, slow, suitsCpu, measure } of figuresOf(suite)) {
      const digits = Math.max(4, `${expected}`.replace(/^[0.]+|\./g, '').length);
      const target = [name, show(expected, digits), accepted.map((end) => show(end, digits)).join(' … ')];
      if (slow && values.quick) {
        row(...target, '', 'skipped');
        continue;
      }
      const ours = await measure(suitsCpu ? cpu : denoiser, folder);
      const holds = ours >= accepted[0] && ours <= accepted[1];
      const verdict = unchecked ?? (accepted.some(Number.isFinite) ? 'ok' : 'reported');
      row(...target, show(ours, digits), holds ? verdict : 'MISSED');
      if (!holds) process.exitCode = 1;
    }
    const seconds = [(performance.now() - start) / 1000, cpuSeconds() - used].map(Math.round);
    console.log(`\n${suite} took ${seconds[0]} s, and ${seconds[1]} s of CPU time.\n`);
  }
  for (const each of new Set([denoiser, cpu])) each.destroy();
}

/** Most suites keep only one core busy, so each gets a process. Its table is printed when it ends. */
async function runInProcesses(groups: string[][]): Promise<void> {
  const flags = [`--data=${data}`, `--backend=${values.backend}`, `--only=${values.only}`, '--jobs=1'];
  if (values.quick) flags.push('--quick');
  const lane = async (): Promise<void> => {
    for (let group; (group = groups.shift());) {
      const child = spawn(process.execPath, [fileURLToPath(import.meta.url), ...flags, ...group], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      const [tables, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
      process.stdout.write(tables);
      if (code === 0) continue;
      console.error(`Failed: ${group.join(', ')}.\n`);
      process.exitCode = 1;
    }
  };
  await Promise.all(Array.from({ length: jobs }, lane));
}

const groups = [
  ...FIRST.map((group) => group.filter((name) => names.includes(name))).filter((group) => group.length > 0),
  ...names.filter((name) => !FIRST.flat().includes(name)).map((name) => [name]),
];
await (jobs > 1 && groups.length > 1 ? runInProcesses(groups) : runHere(data));
