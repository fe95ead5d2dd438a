import { axis, Chart, COLOURS } from '../shared/chart.js';
import { EXTRA_METHODS, METHODS } from '../shared/methods.js';
import { describeAdapter, download, element, notify } from '../shared/page.js';
import { cellsOf, HEADINGS, reportOf, type BenchmarkRecord } from './report.js';
import type { Report, Row } from './worker.js';

const [start, stop, save] = ['start', 'stop', 'export'].map((id) => element<HTMLButtonElement>(id));
const pasted = element<HTMLTextAreaElement>('report');
for (const textContent of HEADINGS)
  element('headings').append(Object.assign(document.createElement('th'), { textContent }));
const chart = new Chart<'scatter'>(element<HTMLCanvasElement>('chart'), {
  type: 'scatter',
  data: { datasets: [] },
  options: {
    plugins: { legend: { labels: { usePointStyle: true, boxHeight: 7 } } },
    scales: {
      x: { ...axis('Milliseconds for a call: ● GPU, ▲ SIMD, ■ reference'), type: 'logarithmic' },
      y: { ...axis('PSNR, dB'), grace: '10%' },
    },
  },
});
let record: BenchmarkRecord;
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
  const { method, psnr, gpu, simd, reference } = row;
  const line = element<HTMLTableSectionElement>('rows').insertRow();
  for (const cell of cellsOf(row)) line.insertCell().textContent = cell;
  const colour = COLOURS[record.rows.length % COLOURS.length];
  chart.data.datasets.push({
    label: method,
    data: [gpu, simd, reference].flatMap((x) => (x === null ? [] : { x, y: psnr })),
    pointStyle: (['circle', 'triangle', 'rect'] as const).slice(Number(gpu === null)),
    pointRadius: 6,
    showLine: true,
    borderWidth: 1,
    borderColor: colour,
    backgroundColor: colour,
  });
  chart.update();
  record.rows.push(row);
  pasted.value = reportOf(record);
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
  const { adapter } = Object.assign(record, report.platform);
  element('adapter').textContent = `Measured on ${describeAdapter(adapter)}.`;
  if (!adapter) notify('No GPU ran here, so only the CPU is timed.');
  else if (adapter.software)
    notify('This adapter is software that runs on the CPU. Its times say nothing about a GPU.');
  addRow(report.row);
}

start.addEventListener('click', () => {
  const side = Number(element<HTMLSelectElement>('size').value);
  record = {
    date: new Date().toISOString(),
    browser: navigator.userAgent,
    side,
    adapter: null,
    features: [],
    timestamps: false,
    rows: [],
  };
  pasted.value = '';
  element('rows').replaceChildren();
  chart.data.datasets = [];
  notify();
  worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  worker.onmessage = hear;
  worker.postMessage({ side, names: boxes.filter(({ checked }) => checked).map(({ value }) => value) });
  setRunning(true, 'Starting');
});
pasted.addEventListener('focus', () => pasted.select());
stop.addEventListener('click', () => setRunning(false, 'Stopped'));
save.addEventListener('click', () =>
  download(new Blob([JSON.stringify(record, null, 2)], { type: 'application/json' }), 'webgpu-denoise-benchmark.json'),
);
