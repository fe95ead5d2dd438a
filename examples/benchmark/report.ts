import { describeAdapter } from '../shared/page.js';
import type { Platform, Row } from './worker.js';

export interface BenchmarkRecord extends Platform {
  date: string;
  browser: string;
  side: number;
  rows: Row[];
}

export const HEADINGS = [
  'Method',
  'PSNR, dB',
  'GPU, ms',
  'Its kernels, ms',
  'Compile, ms',
  'SIMD, ms',
  'Reference, ms',
  'Largest difference',
  'Check',
];

export function cellsOf({
  method,
  psnr,
  gpu,
  kernels,
  compile,
  simd,
  reference,
  largestDifference,
  passed,
}: Row): string[] {
  const times = [gpu, kernels, compile, simd, reference].map((value) => value?.toFixed(value < 10 ? 1 : 0));
  return [method, psnr.toFixed(2), ...times, largestDifference, passed ? 'pass' : 'FAIL'].map(
    (cell) => `${cell ?? '–'}`,
  );
}

/** In Markdown, to paste into a bug report. */
export function reportOf({ date, browser, side, adapter, features, timestamps, rows }: BenchmarkRecord): string {
  const table = [HEADINGS, HEADINGS.map(() => '---'), ...rows.map(cellsOf)];
  return [
    `webgpu-denoise benchmark, ${side} × ${side}, ${date}`,
    '',
    `- Browser: ${browser}`,
    `- Measured on: ${describeAdapter(adapter)}`,
    `- Features in use: ${features.join(', ') || 'none'}`,
    `- GPU timestamps: ${timestamps ? 'yes' : 'no'}`,
    ...rows.flatMap(({ method, error }) => (error ? `- ${method} failed: ${error}` : [])),
    '',
    ...table.map((cells) => `| ${cells.join(' | ')} |`),
  ].join('\n');
}
