// The site runs on the library's source. An app that installs the package needs none of this.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { weights } from '../scripts/weights-plugin.js';
import { wgsl } from '../scripts/wgsl-plugin.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export default defineConfig({
  base: './',
  plugins: [wgsl(), weights()],
  worker: { format: 'es', plugins: () => [wgsl(), weights()] },
  resolve: {
    alias: {
      'webgpu-denoise/video': path('../src/video/index.ts'),
      'webgpu-denoise/learned': path('../src/learned/index.ts'),
      'webgpu-denoise/stats': path('../src/stats/index.ts'),
      'webgpu-denoise': path('../src/index.ts'),
      '#platform': path('../src/gpu/platform.ts'),
    },
  },
  build: {
    target: 'es2022',
    chunkSizeWarningLimit: 1000,
    rolldownOptions: { input: ['index', 'video', 'three', 'stats', 'benchmark'].map((page) => path(`${page}.html`)) },
  },
});
