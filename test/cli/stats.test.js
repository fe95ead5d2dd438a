import { readFileSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { drawMixture, fractionalNoise, MIXTURES, shapes, stack } from '../../bench/support/scenes.js';
import { readRaster, readRasters, writeRaster, writeRasters } from '../../src/node/index.js';
import { credibleBands, spatialGlm } from '../../src/stats/index.js';
import { mainIn } from '../support/cli.js';
import { temporaryFolder } from '../support/folder.js';
import { maxDifference } from '../support/rasters.js';

const path = temporaryFolder();
const cli = mainIn(path());
const linesOf = (name) => readFileSync(path(name), 'utf8').trim().split(/\r?\n/);

const volts = fractionalNoise(200, 0.2, 1).map((noise, at) => Number((noise + 3 * (at % 3) + 0.05 * at).toFixed(3)));
writeFileSync(
  path('trace.csv'),
  [
    'Run 4',
    'day;volts;dose',
    ...Array.from(volts, (value, at) => `d${at};${`${value}`.replace('.', ',')};${at % 3}`),
  ].join('\r\n'),
);

test("bands adds its columns to a spreadsheet's table, in its dialect", async () => {
  expect((await cli('bands trace.csv --column volts --level 0.9 -o band.csv')).status).toBe(0);
  expect(linesOf('band.csv').slice(0, 3)).toEqual([
    'Run 4',
    'day;volts;dose;estimate;lower;upper;fallback',
    expect.stringMatching(/^d0;[-\d,]+;0(;-?\d+,\d+){3};0$/),
  ]);
  const { data } = await readRaster(path('band.csv'), { column: ['upper'] });
  expect(maxDifference(data, (await credibleBands(volts, { level: 0.9 })).upper)).toBeLessThan(1e-4);
  await writeRaster(path('trace.npy'), volts);
  expect((await cli('bands trace.npy -o plain.csv')).status).toBe(0);
  expect([linesOf('plain.csv')[0], linesOf('plain.csv').length]).toEqual(['estimate,lower,upper,fallback', 201]);
});

test('regress names its effects', async () => {
  const { stdout } = await cli('regress trace.csv --column volts --covariate dose --trend --json -o fit.csv');
  expect(JSON.parse(stdout)).toMatchObject([
    { name: 'dose', mean: expect.closeTo(3, 0.3) },
    { name: 'trend', mean: expect.closeTo(0.05, 1.5) },
    { name: 'd' },
    { name: 'variance' },
  ]);
  expect(linesOf('fit.csv')[1]).toBe('day;volts;dose;signal;lower;upper');
});

test("glm writes float maps with the scans' geometry", async () => {
  const { scans, design } = stack([20, 18, 5], 30, 1, shapes);
  const integers = scans.map((scan) => ({ ...scan, data: Int16Array.from(scan.data, (value) => 20 * value) }));
  await writeRasters(path('scans.nii'), integers);
  const file = readFileSync(path('scans.nii'));
  file.writeFloatLE(3.5, 80);
  writeFileSync(path('scans.nii'), file);
  writeFileSync(path('design.csv'), ['task,baseline', ...design].join('\n'));
  expect(await cli('glm scans.nii --design design.csv --contrast 1,0 --contrast=-1,0 -o maps')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/30 scans on task, baseline/),
  });
  const expected = await spatialGlm(integers, design);
  expect((await readRasters(path('maps/effects.nii'))).rasters).toEqual(expected.effects);
  expect((await readRasters(path('maps/probabilities.nii'))).rasters[0]).toEqual(expected.contrasts[0].probability);
  expect(readFileSync(path('maps/noise.nii')).readFloatLE(80)).toBe(3.5);
  expect(await cli('glm maps/effects.nii --design design.csv -o maps')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/never overwritten/),
  });
});

test('density writes a table or a grid', async () => {
  const points = drawMixture(MIXTURES.b, 400, 1);
  writeFileSync(
    path('points.csv'),
    ['x,y,kind', ...Array.from({ length: 400 }, (_, at) => `${points.slice(2 * at, 2 * at + 2)},cell`)].join('\n'),
  );
  for (const name of ['grid.csv', 'grid.npy'])
    expect((await cli(`density points.csv --bounds 0,1 --bounds 0,1 --side 40 -o ${name}`)).status).toBe(0);
  expect(linesOf('grid.csv').slice(0, 3)).toEqual([
    'x,y,density',
    expect.stringMatching(/^0.0125,0.0125,/),
    expect.stringMatching(/^0.0375,0.0125,/),
  ]);
  expect((await readRaster(path('grid.npy'))).data.reduce((a, b) => a + b) / 1600).toBeCloseTo(1, 1);
});

test('the landmark example classifies its digits', () => {
  const [right, all] = spawnSync(process.execPath, ['examples/landmarks.js'], { encoding: 'utf8' }).stdout.match(
    /\d+/g,
  );
  expect(right / all).toBeGreaterThan(0.9);
});

test.each([
  ['bands trace.csv --column volts -o trace.csv', 2, /never overwritten/],
  ['bands trace.csv --column volts -o band.png', 2, /must end in .csv/],
  ['bands trace.csv --column volts --column dose -o two.csv', 1, /one signal/],
  ['regress trace.csv --column volts --covariate dos -o fit.csv', 1, /no column dos/],
])('%s is refused', async (line, status, message) =>
  expect(await cli(line)).toMatchObject({ status, stderr: expect.stringMatching(message) }),
);
