import type { DenoiseResult } from 'webgpu-denoise';
import { axis, Chart, COLOURS } from '../shared/chart.js';
import { EXTRA_METHODS, METHODS } from '../shared/methods.js';
import { describeAdapter, download, element, notify } from '../shared/page.js';
import type { Report, Row } from './worker.js';

const [start, stop, save] = ['start', 'stop', 'export'].map((id) => element<HTMLButtonElement>(id));
const chart = new Chart<'scatter'>(element<HTMLCanvasElement>('chart'), {
  type: 'scatter',
  data: { datasets: [] },
  options: {
    plugins: { legend: { labels: { usePointStyle: true, boxHeight: 7 } } },
    scales: {
      x: { ...axis('Milliseconds for a call: ● GPU, ▲ CPU'), type: 'logarithmic' },
      y: { ...axis('PSNR, dB'), grace: '10%' },
    },
  },
});
let record: { date: string; browser: string; side: number; adapter: DenoiseResult['adapter']; rows: Row[] };
let worker: Worker | undefined;

const boxes = Object.keys(METHODS).map((name) => {
  const box = Object.assign(document.createElement('input'), {
    type: 'checkbox',
    value: name,
    checked: !(name in EXTRA_METHODS),
  });
  const label = Object.assign(document.createElement('label'), { className: 'inline' });
  label.append(box, name);
  element('methods').append(label);
  return box;
});

function addRow(row: Row): void {
  const { method, psnr, gpu, kernels, compile, cpu, largestDifference } = row;
  const cells = [
    psnr.toFixed(2),
    ...[gpu, kernels, compile, cpu, gpu && cpu / gpu].map((value) => value?.toFixed(value < 10 ? 1 : 0)),
    largestDifference,
  ];
  const line = element<HTMLTableSectionElement>('rows').insertRow();
  for (const cell of [method, ...cells]) line.insertCell().textContent = `${cell ?? '–'}`;
  const colour = COLOURS[record.rows.length % COLOURS.length];
  chart.data.datasets.push({
    label: method,
    data: [gpu, cpu].flatMap((x) => (x === null ? [] : { x, y: psnr })),
    pointStyle: gpu === null ? 'triangle' : ['circle', 'triangle'],
    pointRadius: 6,
    showLine: true,
    borderWidth: 1,
    borderColor: colour,
    backgroundColor: colour,
  });
  chart.update();
  record.rows.push(row);
}

function setRunning(running: boolean, status: string): void {
  if (!running) worker?.terminate();
  [start.disabled, stop.disabled, save.disabled] = [running, !running, record.rows.length === 0];
  element('status').textContent = status;
}

function hear({ data: report }: MessageEvent<Report>): void {
  if ('running' in report) return setRunning(true, `Running ${report.running}`);
  if ('done' in report) return setRunning(false, 'Done');
  if ('error' in report) {
    notify(report.error);
    return setRunning(false, 'Failed');
  }
  record.adapter = report.adapter;
  element('adapter').textContent = `Measured on ${describeAdapter(report.adapter)}.`;
  if (!report.adapter) notify('This browser offers no WebGPU, so only the CPU is timed.');
  else if (report.adapter.software)
    notify('This adapter is software that runs on the CPU. Its times say nothing about a GPU.');
  addRow(report.row);
}

start.addEventListener('click', () => {
  const side = Number(element<HTMLSelectElement>('size').value);
  record = { date: new Date().toISOString(), browser: navigator.userAgent, side, adapter: null, rows: [] };
  element('rows').replaceChildren();
  chart.data.datasets = [];
  notify();
  worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  worker.onmessage = hear;
  worker.postMessage({ side, names: boxes.filter(({ checked }) => checked).map(({ value }) => value) });
  setRunning(true, 'Starting');
});
stop.addEventListener('click', () => setRunning(false, 'Stopped'));
save.addEventListener('click', () =>
  download(new Blob([JSON.stringify(record, null, 2)], { type: 'application/json' }), 'webgpu-denoise-benchmark.json'),
);
