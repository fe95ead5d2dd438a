// npm run scale -- [flag...]
// Runs the built command on a job and on one ten times its size. Flags pass through, and default to --method nlm.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeRaster } from '../src/node/index.js';
import { noisyPhotograph } from './support/data.js';
import { startTable } from './support/table.js';

const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';
const flags = process.argv.length > 2 ? process.argv.slice(2) : ['--method', 'nlm'];
const folder = mkdtempSync(join(tmpdir(), 'scale-'));
execFileSync(process.execPath, ['scripts/build.js']);

const row = startTable(['Job', 'Seconds', 'Peak MB'], 20);
function measure(job: string, input: string): void {
  const start = performance.now();
  const command = ['--import', REPORT_MEMORY, 'dist/cli/bin.js', input, '-o', join(folder, 'clean'), ...flags];
  const { status, stderr } = spawnSync(process.execPath, command, {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status !== 0) throw new Error(stderr);
  row(job, ((performance.now() - start) / 1000).toFixed(1), Math.round(Number(/peak (\d+)/.exec(stderr)![1]) / 1000));
}

const photograph = join(folder, 'photograph.jpg');
for (const [width, height] of [
  [4000, 3000],
  [12000, 10000],
]) {
  await writeRaster(photograph, await noisyPhotograph(width, height, 3, 10));
  measure(`${(width * height) / 1e6} megapixels`, photograph);
}
await writeRaster(photograph, await noisyPhotograph(32, 32, 3, 10));
mkdirSync(join(folder, 'many'));
for (const count of [1000, 10_000]) {
  for (let at = 0; at < count; at++) copyFileSync(photograph, join(folder, 'many', `${at}.jpg`));
  measure(`${count} files`, join(folder, 'many'));
}
rmSync(folder, { recursive: true });
