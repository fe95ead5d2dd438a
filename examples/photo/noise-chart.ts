import type { NoiseModel } from 'webgpu-denoise';
import { axis, Chart } from '../shared/chart.js';
import { element } from '../shared/page.js';

const CHANNELS = ['#ff8f70', '#7ee0a3', '#6cc7ff'];

const chart = new Chart<'scatter'>(element<HTMLCanvasElement>('curve'), {
  type: 'scatter',
  data: { datasets: [] },
  options: {
    plugins: { legend: { display: false } },
    scales: {
      x: { ...axis('Brightness'), min: 0, max: 255 },
      y: { ...axis('Noise'), beginAtZero: true, grace: '20%' },
    },
  },
});

function photonCurve({
  gain,
  offset,
  readSigma,
}: NonNullable<NoiseModel['photons']>[number]): { x: number; y: number }[] {
  return Array.from({ length: 52 }, (_, at) => ({
    x: 5 * at,
    y: Math.sqrt(Math.max(gain * (5 * at - offset) + readSigma ** 2, 0)),
  }));
}

export function showNoise({ sigma, scales, curve = [[128, 1]], photons }: NoiseModel): void {
  // The curve is level beyond its ends.
  const points = [[0, curve[0][1]], ...curve, [255, curve.at(-1)![1]]];
  chart.data.datasets = sigma.map((level, channel) => ({
    data: photons ? photonCurve(photons[channel]) : points.map(([x, gain]) => ({ x, y: level * gain })),
    showLine: true,
    pointRadius: 0,
    borderWidth: 2,
    borderColor: CHANNELS[channel],
  }));
  chart.update();
  const level = Math.max(...sigma);
  const amount = level < 3 ? 'Light' : level < 10 ? 'Moderate' : 'Heavy';
  const isCoarse = scales && scales[0][2] > 1.5 * scales[0][0];
  const kind = photons
    ? 'noise that grows with brightness, as a bare sensor has'
    : isCoarse
      ? 'coarse noise, typical of a camera'
      : 'fine grain';
  element('model').textContent = level > 0 ? `${amount} ${kind}.` : 'No noise was found, so nothing is changed.';
}
