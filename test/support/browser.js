import { tmpdir } from 'node:os';
import puppeteer from 'puppeteer-core';
import { findBrowser } from '../../scripts/browsers.js';

const WEBGPU = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
];
const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

export const FAKE_CAMERA = ['--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream'];

export function launchBrowser(extra = [], webgpu = true) {
  const sandbox = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  return puppeteer.launch({
    executablePath: findBrowser('Chromium'),
    args: [...(webgpu ? WEBGPU : []), ...OFFLINE, ...sandbox, ...extra],
  });
}

const FIREFOX_OFFLINE = {
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disablePrefetch': true,
  'network.trr.mode': 5,
  'app.normandy.enabled': false,
  'app.update.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.provider.mozilla.updateURL': '',
  'dom.push.connection.enabled': false,
  'extensions.getAddons.cache.enabled': false,
  'extensions.systemAddon.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
};

const FIREFOX_CAMERA = { 'media.navigator.streams.fake': true, 'media.navigator.permission.disabled': true };

export function launchFirefox(webgpu = true) {
  return puppeteer.launch({
    browser: 'firefox',
    executablePath: findBrowser('Firefox'),
    env: { XDG_RUNTIME_DIR: tmpdir(), MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1', ...process.env },
    extraPrefsFirefox: {
      ...FIREFOX_OFFLINE,
      'dom.webgpu.enabled': webgpu,
      'gfx.webgpu.ignore-blocklist': webgpu,
      ...FIREFOX_CAMERA,
    },
    protocolTimeout: 600_000,
  });
}

/** Each browser by name, with WebGPU and a fake camera, for `describe.each`. */
export const BROWSERS = [
  ['Chromium', () => launchBrowser(FAKE_CAMERA)],
  ['Firefox', () => launchFirefox()],
];
