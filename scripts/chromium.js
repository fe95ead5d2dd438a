// Finds Chromium, which the tests need both as a browser and for the SwiftShader adapter that it ships.
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { run } from './setup.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];
const MAC_CHROME = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

export function findChromium() {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return [process.env.CHROME_BIN, ...onPath, MAC_CHROME].find((path) => path && existsSync(path));
}

export function ensureChromium() {
  if (!findChromium() && existsSync('/etc/debian_version')) {
    console.log('Chromium is not on PATH and CHROME_BIN is not set, so it will be installed with apt.');
    const sudo = process.getuid() === 0 ? [] : ['sudo'];
    for (const args of [['update'], ['install', '-y', '--no-install-recommends', 'chromium', 'libvulkan1']]) {
      const [command, ...rest] = [...sudo, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args];
      run(command, rest);
    }
  }
  const chromium = findChromium();
  if (chromium) return chromium;
  console.error('The tests need Chromium or Chrome. Put it on PATH, or set CHROME_BIN.');
  process.exit(1);
}

/** The Vulkan manifest of the SwiftShader beside a Chromium, if there is one. */
export function swiftShaderManifest(chromium) {
  const folders = [
    dirname(realpathSync(chromium)),
    '/usr/lib/chromium',
    '/usr/lib/chromium-browser',
    '/usr/lib64/chromium-browser',
  ];
  return folders.map((folder) => join(folder, 'vk_swiftshader_icd.json')).find((path) => existsSync(path));
}
