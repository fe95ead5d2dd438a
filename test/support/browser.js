import puppeteer from 'puppeteer-core';
import { findChromium } from '../../scripts/chromium.js';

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

export function launchBrowser(extra = [], webgpu = true) {
  const sandbox = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  return puppeteer.launch({
    executablePath: findChromium(),
    args: [...(webgpu ? WEBGPU : []), ...OFFLINE, ...sandbox, ...extra],
  });
}
