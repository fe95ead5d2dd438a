import { preview } from 'vite';
import { afterAll, afterEach, expect } from 'vitest';
import { buildApp } from './app.js';
import { launchBrowser } from './browser.js';

/** Bundles a script with the built package, serves it under a sub-path, and opens it for one test file. */
export async function openApp(root, script, launch = launchBrowser) {
  const problems = [];
  await buildApp(root, script);
  const server = await preview({
    root,
    base: '/app/',
    configFile: false,
    logLevel: 'error',
    preview: { host: '127.0.0.1', port: 0 },
  });
  const browser = await launch();
  afterEach(() => expect(problems.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser.close();
    await server.close();
  });
  const page = await browser.newPage();
  watchPage(page, problems);
  await page.goto(server.resolvedUrls.local[0]);
  return page;
}

/** Collects a page's errors. Chromium reports WebGPU's validation errors, and unclosed VideoFrames, as warnings. */
export function watchPage(page, problems) {
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => {
    const text = message.text();
    if (message.type() === 'error' || (message.type() === 'warn' && /While |Invalid|WGSL|VideoFrame/.test(text)))
      problems.push(text);
  });
}
