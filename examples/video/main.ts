import { createVideoDenoiser, denoiseVideoFile, type VideoDenoiser } from 'webgpu-denoise/video';
import { download, element, notify, onFiles, slider, splitView } from '../shared/page.js';
import { compare } from './comparison.js';
import { sampleClip } from './sample-clip.js';
import { transport } from './transport.js';

const video = element<HTMLVideoElement>('source');
const exportButton = element<HTMLButtonElement>('export');
let current: { source: MediaStream | File; label: string } | undefined;
let exporting: AbortController | undefined;

function play(): void {
  const label = current?.label;
  video.play().catch((error: Error) => error.name !== 'AbortError' && notify(`This browser cannot play ${label}.`));
}

function open(source: MediaStream | File, label: string): void {
  exporting?.abort();
  for (const track of (video.srcObject as MediaStream | null)?.getTracks() ?? []) track.stop();
  URL.revokeObjectURL(video.src);
  video.removeAttribute('src');
  video.srcObject = source instanceof File ? null : source;
  if (source instanceof File) video.src = URL.createObjectURL(source);
  current = { source, label };
  exportButton.disabled = !(source instanceof File);
  element('status').textContent = label;
  notify();
  play();
}

async function exportFile(source: File, { device, strength }: VideoDenoiser): Promise<void> {
  const bar = element<HTMLProgressElement>('progress');
  const { signal } = (exporting = new AbortController());
  video.pause();
  notify();
  Object.assign(bar, { hidden: false, value: 0 });
  exportButton.textContent = 'Cancel the export';
  try {
    const onProgress = (done: number): number => (bar.value = done);
    const { file, warnings } = await denoiseVideoFile(source, { device, strength, signal, onProgress });
    download(file, source.name.replace(/(\.[^.]*)?$/, '-denoised$1'));
    if (warnings.length > 0) notify(warnings.join(' '));
  } catch (error) {
    if (!signal.aborted) notify(error);
  } finally {
    exporting = undefined;
    bar.hidden = true;
    exportButton.textContent = 'Export';
  }
}

async function start(denoiser: VideoDenoiser): Promise<void> {
  const showAgain = compare(video, denoiser);
  transport(video, play);
  slider('strength', (strength) => {
    denoiser.strength = strength;
    showAgain();
  });
  onFiles(([file]) => open(file, file.name));
  element('camera').addEventListener('click', () =>
    navigator.mediaDevices.getUserMedia({ video: true }).then(
      (stream) => open(stream, 'Your camera'),
      (error: Error) => notify(`The camera did not open: ${error.message}`),
    ),
  );
  exportButton.addEventListener('click', () =>
    exporting ? exporting.abort() : exportFile(current!.source as File, denoiser),
  );
  element('status').textContent = 'Making a sample';
  const sample = await sampleClip();
  if (!current) open(sample, 'A sample, with noise added');
}

splitView();
element('status').textContent = 'Compiling shaders';
await createVideoDenoiser()
  .then(start, (error: Error) => {
    element('status').textContent = '';
    for (const id of ['camera', 'file', 'strength']) element<HTMLButtonElement>(id).disabled = true;
    notify(`Video needs WebGPU; the photo page works without it. ${error.message}`);
  })
  .catch(notify);
