// The site runs on the library's source. An app that installs the package needs none of this.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { plugins } from '../scripts/plugins.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const PAGES = { index: 'Photo', video: 'Video', three: 'three.js', stats: 'Statistics', benchmark: 'Benchmark' };

/** Fills each page's empty header. */
const header = {
  name: 'header',
  transformIndexHtml(html, { filename }) {
    const links = Object.entries(PAGES).map(([page, title]) => {
      const current = filename.endsWith(`${page}.html`) ? ' aria-current="page"' : '';
      return `<a href="./${page === 'index' ? '' : `${page}.html`}"${current}>${title}</a>`;
    });
    return html.replace('<header>', `<header><strong>webgpu-denoise</strong><nav>${links.join(' ')}</nav>`);
  },
};

export default defineConfig({
  base: './',
  plugins: [...plugins(), header],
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
