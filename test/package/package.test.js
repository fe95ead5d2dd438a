// The package as users get it.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build as esbuild } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { buildApp } from '../support/app.js';
import { temporaryFolder } from '../support/folder.js';
import { installPackage, manifest } from '../support/install.js';

const path = temporaryFolder();
const node = (...args) => spawnSync(process.execPath, args, { cwd: path('app'), encoding: 'utf8' });

beforeAll(() => installPackage(path));

test.each(['', 'globalThis.self = globalThis;'])(
  'imports with no WebGPU globals, and says how to add Dawn (%s)',
  (prelude) => {
    const script = `${prelude} const { denoise } = await import('webgpu-denoise');
    const { backend, fallbackReason, image } = await denoise(Float32Array.of(1, 2, 1, 2), { sigma: 5 });
    console.log(backend, image[0] > 1, fallbackReason);`;
    expect(node('--input-type=module', '-e', script).stdout).toMatch(/^cpu true .*npm install webgpu/);
  },
);

test('the command runs without Dawn, and fails plainly if told to use the GPU', () => {
  const command = [
    `node_modules/webgpu-denoise/${manifest.bin['webgpu-denoise']}`,
    resolve('examples/astronaut.png'),
    '-o',
    'clean.jpg',
  ];
  expect(node(...command)).toMatchObject({ status: 0, stdout: expect.stringMatching(/on the CPU/) });
  expect(node(...command, '--backend', 'gpu')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/npm install webgpu/),
  });
});

test('its types check in a strict project', () => {
  writeFileSync(
    path('app/use.mts'),
    `import { denoise, nlm } from 'webgpu-denoise';
    import { cnn } from 'webgpu-denoise/learned';
    import { readRaster, writeRaster } from 'webgpu-denoise/node';
    import { credibleBands } from 'webgpu-denoise/stats';
    import { createVideoDenoiser, denoiseStream } from 'webgpu-denoise/video';
    import { wavedec } from 'webgpu-denoise/wavelets';
    export const call: MediaStream = denoiseStream(await createVideoDenoiser(), new MediaStream());
    export const upper: Float64Array = (await credibleBands([1, 2], { level: 0.9 })).upper;
    export const depth: number = (await wavedec(new Float32Array(9), { wavelet: 'haar' })).details.length;
    export const signal: Float32Array = (await denoise(new Float32Array(9), { method: nlm({ h: 2 }) })).image;
    export const pixels: ImageData = (await denoise(new Blob())).image;
    await writeRaster('b.png', (await denoise(await readRaster('a.png'), { method: cnn() })).image);
    // @ts-expect-error
    nlm({ kernel: 'box' });`,
  );
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022'];
  expect(node(resolve('node_modules/typescript/bin/tsc'), ...flags, 'use.mts')).toMatchObject({
    status: 0,
    stdout: '',
  });
});

test('finds its weights with no set-up, in Node and in a bundle that loads them on demand', async () => {
  const script = `import { auto, denoise } from 'webgpu-denoise';
    const image = { data: new Uint8Array(400).map((_, at) => (at * at) % 31), width: 20, height: 20, channels: 1 };
    const { method, warnings } = await denoise(image, { method: auto({ quality: 'best' }), sigma: 9 });
    console.log(method, warnings);`;
  expect(node('--input-type=module', '-e', script).stdout).toBe('fuse undefined\n');
  const files = await buildApp(path('best'), script);
  const weights = files.filter(({ fileName }) => fileName.includes('.safetensors'));
  expect(weights.map((file) => [/([\w-]+)\./.exec(file.fileName)[1], file.isDynamicEntry ?? file.type]).sort()).toEqual(
    [
      ['cnn-colour', 'asset'],
      ['cnn-grey', 'asset'],
      ['default', true],
      ['estimator', true],
    ],
  );
});

const gzipped = (files) => files.reduce((total, { code = '' }) => total + gzipSync(code).length, 0);

test('an app with createDenoiser and nlm is at most 32 KB gzipped, before what it loads on demand', async () => {
  const files = await buildApp(
    path('small'),
    "import { createDenoiser, nlm } from 'webgpu-denoise'; window.used = [createDenoiser, nlm];",
  );
  const entry = files.find(({ isEntry }) => isEntry);
  const first = files.filter((file) => file === entry || entry.imports.includes(file.fileName));
  console.log(`createDenoiser and nlm: ${gzipped(first)} bytes gzipped`);
  expect(first.map(({ code }) => code).join()).toContain('@compute');
  expect(gzipped(first)).toBeLessThanOrEqual(32_000);
});

test('an app with only preview() ships no denoising network', async () => {
  const script = "import { createDenoiser, preview } from 'webgpu-denoise'; window.used = [createDenoiser, preview];";
  const names = (await buildApp(path('preview'), script)).map(({ name }) => name);
  expect(names.filter((name) => name?.endsWith('.safetensors')).sort()).toEqual([
    'estimator.safetensors',
    'video-estimator.safetensors',
  ]);
});

/** The modules in a single file from esbuild, for an app that uses these exports of the packed package. */
async function modulesFor(names, entry = '') {
  const contents = `import { ${names} } from 'webgpu-denoise${entry}'; self.used = [${names}];`;
  const { metafile } = await esbuild({
    stdin: { contents, resolveDir: path('app') },
    bundle: true,
    write: false,
    metafile: true,
  });
  return Object.keys(Object.values(metafile.outputs)[0].inputs);
}

test.each([
  ['createDenoiser, preview', ['estimator', 'video-estimator']],
  ['denoise, denoiseFile', ['default', 'estimator']],
  ['denoise, auto', ['default', 'estimator']],
])('a single file with %s holds only the weights that it can use', async (names, expected) => {
  const weights = (await modulesFor(names)).flatMap((name) => /([\w-]+)\.safetensors/.exec(name)?.[1] ?? []);
  expect(weights.sort()).toEqual(expected);
});

test('only an app that converts video files holds mediabunny', async () => {
  expect((await modulesFor('denoiseVideoFile', '/video')).join()).toContain('mediabunny');
  expect((await modulesFor('createVideoDenoiser, denoiseFrames, denoiseStream', '/video')).join()).not.toContain(
    'mediabunny',
  );
  const files = await buildApp(
    path('live'),
    "import { denoiseStream } from 'webgpu-denoise/video'; window.used = denoiseStream;",
  );
  expect(files.flatMap(({ moduleIds = [] }) => moduleIds).join()).not.toContain('mediabunny');
});
