// npm run profile -- [--only TEXT] [suite...]
// Times each kernel of each speed case by itself, with a submit and a wait around every dispatch.
import { parseArgs } from 'node:util';
import { requestDevice } from '../src/gpu/device.js';
import { createDenoiser } from '../src/index.js';
import { selectSuites } from './suites.js';
import { KernelClock } from './support/kernel-clock.js';

process.env.MESA_SHADER_CACHE_DISABLE = 'true';

const { values, positionals } = parseArgs({
  options: { only: { type: 'string', default: '' } },
  allowPositionals: true,
});
for (const { name, backend, input, run } of selectSuites(positionals).flatMap(({ speed }) => speed)) {
  if (backend !== 'gpu' || !name.includes(values.only)) continue;
  const device = await requestDevice();
  const clock = new KernelClock(device);
  const denoiser = await createDenoiser({ device });
  await run(denoiser, await input());
  console.log(`\n${name}`);
  await clock.report();
  denoiser.destroy();
  device.destroy();
}
