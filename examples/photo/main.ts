import { describeAdapter, download, element, notify, onFiles, slider } from '../shared/page.js';
import { methodMenu } from './method-menu.js';
import { showNoise } from './noise-chart.js';
import { ownPicture, SAMPLES, savedName, type Picture } from './pictures.js';
import { Viewer } from './viewer.js';
import type { Order, Report, Saved, Saving, Settings } from './worker.js';

const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
const [removed, brush] = ['removed', 'brush'].map((id) => element<HTMLInputElement>(id));
const [save, saveAll] = ['download', 'download-all'].map((id) => element<HTMLButtonElement>(id));
const progress = element<HTMLProgressElement>('progress');
const viewer = new Viewer((stroke) => isOpen && order({ kind: 'fill', stroke }, 'Filling in'));
const strength = slider('strength', render);
const chosenMethod = methodMenu(render);
const settings = (): Settings => ({ method: chosenMethod(), strength: strength.valueAsNumber });

const pictures = new Map<Picture, HTMLButtonElement>();
let current: Picture;
let [id, isOpen] = [0, false];
/** Whether a render has yet to show anything, and whether the settings have changed meanwhile. */
let [isAwaited, isOutdated] = [false, false];

function setStatus(text: string, working = false): void {
  element('status').textContent = text;
  progress.hidden = element('cancel').hidden = !working;
  progress.removeAttribute('value');
}

/** The tag says "After" only of the whole picture at the present settings. */
function setTag(text: string): void {
  element('after-tag').textContent = text;
}

function order(given: Order, status: string): void {
  isAwaited = isOutdated = false;
  worker.postMessage({ ...given, id: ++id });
  setStatus(status, given.kind !== 'cancel');
  setTag('Working…');
}

function render(): void {
  if (!isOpen) return;
  // While the slider moves, each preview is left to finish, or none ever would.
  if (isAwaited) return void (isOutdated = true);
  order({ kind: 'render', settings: settings(), region: viewer.region, removed: removed.checked }, 'Working');
  isAwaited = true;
}

function giveUp(status: string): void {
  order({ kind: 'cancel' }, status);
  viewer.showAfter();
  setTag('Not denoised');
}

async function open(picture: Picture): Promise<void> {
  [current, isOpen, save.disabled] = [picture, false, true];
  for (const [each, button] of pictures) button.ariaPressed = `${each === picture}`;
  element('caption').textContent = picture.caption;
  element('model').textContent = '';
  notify();
  viewer.showBefore();
  order({ kind: 'cancel' }, 'Opening');
  const file = await picture.load().catch(notify);
  if (file && current === picture) order({ kind: 'open', file }, 'Opening');
}

function offer(added: Picture[]): void {
  for (const picture of added) {
    const button = Object.assign(document.createElement('button'), { textContent: picture.label });
    button.addEventListener('click', () => open(picture));
    pictures.set(picture, element('pictures').appendChild(button));
  }
  saveAll.hidden = [...pictures.keys()].filter(({ isOwn }) => isOwn).length < 2;
  void open(added[0]);
}

async function saveEach(chosen: Picture[]): Promise<void> {
  const [notes, given]: [string[], Settings] = [[], settings()];
  save.disabled = saveAll.disabled = true;
  for (const picture of chosen) {
    save.textContent = 'Saving…';
    const { port1, port2 } = new MessageChannel();
    worker.postMessage({ file: await picture.load(), settings: given, port: port2 } satisfies Saving, [port2]);
    const saved = await new Promise<Saved>((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
    if ('file' in saved) download(saved.file, savedName(picture, saved.file));
    notes.push(...('file' in saved ? (saved.warnings ?? []) : [saved.error]).map((note) => `${picture.name}: ${note}`));
  }
  [save.textContent, save.disabled, saveAll.disabled] = ['Save', !isOpen, false];
  if (notes.length > 0) notify(notes.join(' '));
}

worker.onmessage = ({ data: report }: MessageEvent<Report & { id: number }>): void => {
  if (report.id !== id) return;
  if (report.kind === 'progress') return void (progress.value = report.done);
  if (report.kind === 'error') {
    notify(isOpen ? report.message : `This browser cannot open ${current.name} as a picture.`);
    return giveUp('Failed');
  }
  const { bitmap } = report;
  isAwaited = false;
  if (report.kind === 'before') {
    const { edited } = report;
    if (edited) current.load = async () => edited;
    [isOpen, isOutdated, save.disabled] = [true, true, false];
    viewer.showBefore(bitmap);
    showNoise(report.noise);
  } else if (report.kind === 'preview') {
    viewer.showAfter(report);
    setTag('Preview');
  } else {
    const { timings, adapter, warnings } = report.result;
    viewer.showAfter({ bitmap, region: { x: 0, y: 0, width: bitmap.width, height: bitmap.height } });
    setTag(removed.checked ? 'Removed noise' : 'After');
    setStatus(
      `${bitmap.width}×${bitmap.height} in ${(timings.total / 1000).toFixed(1)} s on ${describeAdapter(adapter)}`,
    );
    notify(warnings?.join(' '));
  }
  if (isOutdated) render();
};

removed.addEventListener('change', render);
brush.addEventListener('change', () =>
  element('stage').classList.toggle('painting', (viewer.painting = brush.checked)),
);
element('cancel').addEventListener('click', () => giveUp('Cancelled'));
save.addEventListener('click', () => saveEach([current]));
saveAll.addEventListener('click', () => saveEach([...pictures.keys()].filter(({ isOwn }) => isOwn)));
onFiles((files) => offer(files.map(ownPicture)));
offer(SAMPLES);
