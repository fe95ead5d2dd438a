import { createVideoDenoiser, type VideoDenoiser } from 'webgpu-denoise/video';
import { element, notify, onFiles, slider, splitView } from '../shared/page.js';
import { sampleClip } from './sample-clip.js';

const video = element<HTMLVideoElement>('source');

function play(source: MediaStream | File, label: string): void {
  for (const track of (video.srcObject as MediaStream | null)?.getTracks() ?? []) track.stop();
  URL.revokeObjectURL(video.src);
  video.srcObject = source instanceof File ? null : source;
  if (source instanceof File) video.src = URL.createObjectURL(source);
  element('status').textContent = label;
  notify();
  video.play().catch((error: Error) => error.name !== 'AbortError' && notify(`This browser cannot play ${label}.`));
}

function filterEachFrame(denoiser: VideoDenoiser): void {
  let [frames, dropped, milliseconds] = [0, 0, 0];
  const measure = async (start: number): Promise<void> => {
    await denoiser.idle();
    milliseconds += (performance.now() - start - milliseconds) / Math.min(++frames, 3);
    element('time').textContent = `${milliseconds.toFixed(1)} ms`;
    element('frames').textContent = `${frames}`;
    if (frames % 15 !== 3) return;
    const { luma, chroma } = await denoiser.readNoise();
    element('noise').textContent = `${luma.toFixed(1)}, ${chroma.toFixed(1)}`;
  };
  const onFrame = (): void => {
    video.requestVideoFrameCallback(onFrame);
    if (denoiser.busy) return void (element('dropped').textContent = `${++dropped}`);
    try {
      const start = performance.now();
      denoiser.draw(video, element<HTMLCanvasElement>('after'));
      measure(start).catch(notify);
    } catch (error) {
      notify(error);
    }
  };
  video.requestVideoFrameCallback(onFrame);
}

splitView();
try {
  element('status').textContent = 'Compiling shaders';
  const denoiser = await createVideoDenoiser();
  slider('strength', (strength) => (denoiser.strength = strength));
  for (const event of ['loadeddata', 'seeked']) video.addEventListener(event, () => denoiser.reset());
  onFiles(([file]) => play(file, file.name));
  element('camera').addEventListener('click', () =>
    navigator.mediaDevices.getUserMedia({ video: true }).then(
      (stream) => play(stream, 'Your camera'),
      (error: Error) => notify(`The camera did not open: ${error.message}`),
    ),
  );
  filterEachFrame(denoiser);
  play(await sampleClip(), 'A sample, with noise added');
} catch (error) {
  element('status').textContent = '';
  for (const id of ['camera', 'file', 'strength']) element<HTMLButtonElement>(id).disabled = true;
  notify(`Live video needs WebGPU; the photo page works without it. ${(error as Error).message}`);
}
