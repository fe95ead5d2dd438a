// Runs each plain `webgpu-denoise` command in the README and the docs, on small stand-ins for the reader's files.
import { mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { writeRaster, writeRasters } from '../../src/node/index.js';
import { commandIn } from '../support/cli.js';
import { temporaryFolder } from '../support/folder.js';
import { miniature } from '../support/models.js';
import { ffmpegIn, PATTERN } from '../support/movies.js';
import { noisyScene, paint } from '../support/rasters.js';
import { samplesIn } from './samples.js';

const path = temporaryFolder();
const shape = { width: 20, height: 16, Type: Uint8Array };
const lines = samplesIn('sh')
  .flatMap(({ code }) => code.split('\n'))
  .flatMap((line) => /^(?:npx )?webgpu-denoise ([^|#]*?) *(?:#.*)?$/.exec(line)?.[1] ?? []);

beforeAll(async () => {
  for (const folder of ['shots', 'frames', 'study']) mkdirSync(path(folder));
  const pictures =
    'noisy.png shots/a.png frames/1.png render.tif albedo.png normals.png photo.jpg result.png clean.png';
  for (const name of pictures.split(' ')) await writeRaster(path(name), noisyScene({ ...shape, channels: 3 }));
  for (const name of ['cells.tif', 'study/1.dcm'])
    await writeRaster(path(name), noisyScene({ ...shape, Type: Uint16Array }));
  await writeRaster(
    path('mask.png'),
    paint(shape, (x) => Number(x === 4)),
  );
  const volume = (seed) => noisyScene({ ...shape, depth: 4 }, 15, seed);
  for (const name of ['scan.nii.gz', 'brain.nii']) await writeRaster(path(name), volume(0));
  await writeRasters(path('scans.nii'), [1, 2, 3, 4, 5, 6, 7, 8].map(volume));
  const values = noisyScene({ width: 64, height: 1 }).data;
  const table = (header, row, length = 64) => [header, ...Array.from({ length }, (_, at) => row(at))].join('\n');
  writeFileSync(
    path('log.csv'),
    table('volts,dose', (at) => [values[at], at % 3]),
  );
  writeFileSync(
    path('points.csv'),
    table('x,y', (at) => [values[at], Math.sin(at)]),
  );
  writeFileSync(
    path('design.csv'),
    table('task,base', (at) => [at % 2, 1], 8),
  );
  ffmpegIn(path()).ffmpeg(`${PATTERN} noisy.mp4 noisy.mov noisy.mkv`);
  writeFileSync(path('microscope.safetensors'), miniature('blind-spot'));
});

test.each([...new Set(lines)])('webgpu-denoise %s', (line) => {
  const backend = / -o /.test(line) && !/--temporal|^(bands|glm|regress|density)/.test(line) ? ' --backend cpu' : '';
  const { status, stderr } = commandIn(path())(line + backend);
  expect(status, stderr).toBe(0);
});
