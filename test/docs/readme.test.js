// The README's commands and samples, as they are written, from a bare clone. Installing needs the registry or npm's cache.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { createServer } from 'vite';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { psnr } from '../../src/index.js';
import { readRaster, writeRaster } from '../../src/node/index.js';
import { launchBrowser } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { noisyScene, scene } from '../support/rasters.js';
import { samplesIn } from './samples.js';

const path = temporaryFolder();
const SLOW = { timeout: 1_200_000 };
const shape = { width: 96, height: 72, channels: 3, Type: Uint8Array };
const blocks = (language) => samplesIn(language).flatMap(({ name, code }) => (name.startsWith('README') ? code : []));
const COMMANDS = blocks('sh').flatMap((code) =>
  code
    .trim()
    .split('\n')
    .map((line) => line.replace(/ *#.*/, '')),
);

// A user's shell has none of the variables of the npm script that runs these tests. npx must never fetch the name.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config_(registry|cache))|INIT_CWD|NODE_ENV|VITEST)/.test(name),
    ),
  ),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_yes: 'false',
};

function launch(command, folder) {
  const child = spawn(command, {
    cwd: path(folder),
    env,
    shell: true,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const closed = once(child, 'close');
  onTestFinished(async () => {
    if (child.exitCode === null) process.kill(-child.pid);
    await closed;
  });
  return { child, closed, output: () => stripVTControlCharacters(output) };
}

async function run(command, folder) {
  const { closed, output } = launch(command, folder);
  expect((await closed)[0], output()).toBe(0);
  return output();
}

const expectCleaner = async (file) => expect(psnr(scene(shape), await readRaster(file))).toBeGreaterThan(30);

beforeAll(async () => {
  const ignored = /^(\.git|node_modules|dist|out|\.mypy_cache)$/;
  for (const name of readdirSync('.')) if (!ignored.test(name)) cpSync(name, path('clone', name), { recursive: true });
  mkdirSync(path('app'));
  writeFileSync(path('app/package.json'), '{}');
  for (const name of ['app/noisy.png', 'app/noisy.jpg', 'clone/photo.jpg'])
    await writeRaster(path(name), noisyScene(shape));
});

/** What each command must do. One that the README gains fails until it has an entry here. */
const CHECKS = {
  'npm install path/to/clone': (command) => run(command.replace('path/to', '..'), 'app'),
  async 'npx webgpu-denoise noisy.png -o clean.png'(command) {
    await run(command, 'app');
    await expectCleaner(path('app/clean.png'));
  },
  async 'npm start -- photo.jpg'(command) {
    await expectCleaner(/After +(.*)/.exec(await run(command, 'clone'))[1]);
  },
  async 'npm run demo'(command) {
    const { child, output } = launch(command, 'clone');
    const address = () => /http:\/\/localhost:\d+\//.exec(output())?.[0];
    await expect.poll(() => address() ?? child.exitCode, SLOW).not.toBeNull();
    expect(address(), output()).toBeDefined();
    for (const [page, text] of [
      ['', 'Denoise a photograph'],
      ['photo/main.ts', 'import'],
      ['docs/api.html', 'denoiseFile'],
    ])
      expect(await (await fetch(address() + page)).text()).toContain(text);
  },
  // One folder of the suite stands for all of it.
  async 'npm test'(command) {
    expect(await run(`${command} -- test/metrics`, 'clone')).toMatch(/^[1-9]\d* passed, 0 failed$/m);
  },
};

test.each(COMMANDS)('%s', SLOW, async (command) => {
  expect(Object.keys(CHECKS)).toContain(command);
  await CHECKS[command](command);
});

test.each(blocks('js'))('the script for Node saves a cleaner photograph', SLOW, async (code) => {
  writeFileSync(path('app/clean.mjs'), code);
  await run('node clean.mjs', 'app');
  await expectCleaner(path('app/clean.jpg'));
});

test.each(blocks('html'))('the page offers a cleaner photograph, from Vite and with no bundler', SLOW, async (code) => {
  const [bundle] = /\.\/node_modules\/[\w/.-]+\.js/.exec(readFileSync('README.md', 'utf8'));
  writeFileSync(path('app/index.html'), code);
  writeFileSync(path('app/plain.html'), code.replace("'webgpu-denoise'", `'${bundle}'`));
  const browser = await launchBrowser(['--disable-gpu'], false);
  onTestFinished(() => browser.close());
  // Vite serves its public folder as any web server would.
  for (const [name, publicDir] of [
    ['index.html', false],
    ['plain.html', path('app')],
  ]) {
    const root = publicDir ? path() : path('app');
    const server = await createServer({
      root,
      publicDir,
      configFile: false,
      logLevel: 'error',
      // A plain server has nothing to bundle, and Vite would go on writing its cache after it has closed.
      optimizeDeps: { noDiscovery: Boolean(publicDir) },
      server: { host: '127.0.0.1', port: 0, watch: null },
    });
    onTestFinished(() => server.close());
    const page = await browser.newPage();
    page.setDefaultTimeout(SLOW.timeout / 3);
    await page.goto((await server.listen()).resolvedUrls.local[0] + name);
    await (await page.$('input')).uploadFile(path('app/noisy.png'));
    const link = await page.waitForSelector('a[href]');
    const bytes = await link.evaluate(async ({ href }) => [...new Uint8Array(await (await fetch(href)).arrayBuffer())]);
    await expectCleaner(Uint8Array.from(bytes));
    expect(await link.evaluate(({ download }) => download)).toBe('noisy.png');

    writeFileSync(path('app/bad.jpg'), 'not a picture');
    await (await page.$('input')).uploadFile(path('app/bad.jpg'));
    await page.waitForFunction((shown) => /is not one of/.test(shown.textContent), {}, link);
    expect(await page.$('a[href]')).toBeNull();
  }
});
