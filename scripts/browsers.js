// Finds the browsers that the tests need, and ffmpeg. Chromium also ships the SwiftShader adapter.
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { run } from './setup.js';

const BROWSERS = {
  Chromium: {
    variable: 'CHROME_BIN',
    names: ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'],
    onMac: '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    packages: ['chromium', 'libvulkan1'],
  },
  Firefox: {
    variable: 'FIREFOX_BIN',
    names: ['firefox-esr', 'firefox', 'firefox.exe'],
    onMac: '/Applications/Firefox.app/Contents/MacOS/firefox',
    packages: ['firefox-esr', 'libvulkan1'],
  },
};

const onPath = (names) =>
  (process.env.PATH ?? '').split(delimiter).flatMap((folder) => names.map((each) => join(folder, each)));

/** On Debian and its kin. Elsewhere it does nothing. */
function installWithApt(reason, packages) {
  if (!existsSync('/etc/debian_version')) return;
  console.log(`${reason}, so it will be installed with apt.`);
  const sudo = process.getuid() === 0 ? [] : ['sudo'];
  for (const args of [['update'], ['install', '-y', '--no-install-recommends', ...packages]]) {
    const [command, ...rest] = [...sudo, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args];
    run(command, rest);
  }
}

export function ensureFfmpeg() {
  const isThere = () => ['ffmpeg', 'ffprobe'].every((name) => onPath([name, `${name}.exe`]).some(existsSync));
  if (!isThere()) installWithApt('ffmpeg is not on PATH', ['ffmpeg']);
  if (isThere()) return;
  console.error('The tests need ffmpeg and ffprobe. Put them on PATH.');
  process.exit(1);
}

export function findBrowser(name) {
  const { variable, names, onMac } = BROWSERS[name];
  return [process.env[variable], ...onPath(names), onMac].find((path) => path && existsSync(path));
}

export function ensureBrowser(name) {
  const { variable, packages } = BROWSERS[name];
  if (!findBrowser(name)) installWithApt(`${name} is not on PATH and ${variable} is not set`, packages);
  const path = findBrowser(name);
  if (path) return path;
  console.error(`The tests need ${name}. Put it on PATH, or set ${variable}.`);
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
