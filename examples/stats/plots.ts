import { Filler } from 'chart.js';
import { axis, Chart, COLOURS } from '../shared/chart.js';
import { element } from '../shared/page.js';

Chart.register(Filler);

type Values = ArrayLike<number>;

/** Draws noisy samples, the truth, and an estimate within its band. */
export function plotBand(id: string, series: Record<'noisy' | 'truth' | 'estimate' | 'lower' | 'upper', Values>): void {
  const points = (values: Values): { x: number; y: number }[] => Array.from(values, (y, x) => ({ x, y }));
  const line = { showLine: true, pointRadius: 0, borderWidth: 1.5 };
  Chart.getChart(id)?.destroy();
  new Chart<'scatter'>(element<HTMLCanvasElement>(id), {
    type: 'scatter',
    data: {
      datasets: [
        { ...line, label: 'Estimate', data: points(series.estimate), borderColor: COLOURS[0] },
        { ...line, label: 'Truth', data: points(series.truth), borderColor: COLOURS[2], borderWidth: 1 },
        {
          ...line,
          label: 'Band',
          data: points(series.upper),
          borderWidth: 0,
          fill: '+1',
          backgroundColor: `${COLOURS[0]}55`,
        },
        { ...line, data: points(series.lower), borderWidth: 0 },
        { label: 'Samples', data: points(series.noisy), pointRadius: 1, borderWidth: 0, backgroundColor: '#9aa4b2' },
      ],
    },
    options: {
      events: [],
      plugins: { legend: { labels: { boxWidth: 14, filter: ({ text }) => Boolean(text) } } },
      scales: { x: { ...axis('Sample'), max: series.noisy.length } },
    },
  });
}

/** Draws a square map, from black at 0 through red and yellow to white at `peak`. */
export function plotMap(id: string, values: Values, peak: number): void {
  const side = Math.sqrt(values.length);
  const image = new ImageData(side, side);
  for (let at = 0; at < values.length; at++)
    image.data.set([...[0, 1, 2].map((c) => 255 * ((3 * values[at]) / peak - c)), 255], 4 * at);
  Object.assign(element<HTMLCanvasElement>(id), { width: side, height: side })
    .getContext('2d')!
    .putImageData(image, 0, 0);
}
