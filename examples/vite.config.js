// The site runs on the library's source. An app that installs the package needs none of this.
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { plugins } from '../scripts/plugins.js';
import { manual } from './docs/site.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const PAGES = { index: 'Photo', video: 'Video', three: 'three.js', stats: 'Statistics', benchmark: 'Benchmark' };

/** The header of a page, which lies at `root` from the site's top. */
function navigation(current, root) {
  const links = Object.entries({ ...PAGES, 'docs/index': 'Docs' }).map(
    ([page, title]) => `<a href="${root}${page}.html"${page === current ? ' aria-current="page"' : ''}>${title}</a>`,
  );
  return `<strong>webgpu-denoise</strong><nav>${links.join(' ')}</nav>`;
}

const header = {
  name: 'header',
  transformIndexHtml: (html, { filename }) =>
    html.replace('<header>', `<header>${navigation(basename(filename, '.html'), './')}`),
};

export default defineConfig({
  base: './',
  plugins: [...plugins(), header, manual(navigation('docs/index', '../'))],
  worker: { format: 'es', plugins },
  resolve: {
    alias: {
      'webgpu-denoise/video': path('../src/video/index.ts'),
      'webgpu-denoise/learned': path('../src/learned.ts'),
      'webgpu-denoise/stats': path('../src/stats/index.ts'),
      'webgpu-denoise': path('../src/index.ts'),
      '#platform': path('../src/gpu/platform.ts'),
    },
  },
  build: {
    target: 'es2022',
    chunkSizeWarningLimit: 1000,
    rolldownOptions: { input: Object.keys(PAGES).map((page) => path(`${page}.html`)) },
  },
});
