import {
  Chart,
  Legend,
  LinearScale,
  LineElement,
  LogarithmicScale,
  PointElement,
  ScatterController,
  Tooltip,
} from 'chart.js';

Chart.register(ScatterController, PointElement, LineElement, LinearScale, LogarithmicScale, Legend, Tooltip);
Object.assign(Chart.defaults, {
  color: '#9aa4b2',
  borderColor: '#2b313b',
  animation: false,
  maintainAspectRatio: false,
});

export { Chart };
export const COLOURS = ['#6cc7ff', '#7ee0a3', '#ffd166', '#ff8f70', '#c9a2ff', '#ff7eb6', '#e9ecf1'];

export const axis = (text: string): { title: { display: true; text: string } } => ({ title: { display: true, text } });
