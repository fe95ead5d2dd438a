// The two sides of the stage. Both are drawn from one copy of a frame, in one task, and so always show the same frame.
import type { VideoDenoiser } from 'webgpu-denoise/video';
import { element, notify } from '../shared/page.js';

/** Shows each frame that the GPU has time for. Returns a function that shows the present one again. */
export function compare(video: HTMLVideoElement, denoiser: VideoDenoiser): () => void {
  const copy = document.createElement('canvas').getContext('2d')!;
  const [before, after] = ['before', 'after'].map((id) => element<HTMLCanvasElement>(id).getContext('2d')!);
  let [frames, dropped, milliseconds] = [0, 0, 0];
  let isOwed = false;

  function paint(context: CanvasRenderingContext2D, picture: CanvasImageSource): void {
    const { videoWidth: width, videoHeight: height } = video;
    if (context.canvas.width !== width || context.canvas.height !== height)
      Object.assign(context.canvas, { width, height });
    context.globalCompositeOperation = 'copy';
    context.drawImage(picture, 0, 0, width, height);
  }

  async function measure(start: number): Promise<void> {
    await denoiser.idle();
    milliseconds += (performance.now() - start - milliseconds) / Math.min(++frames, 3);
    element('time').textContent = `${milliseconds.toFixed(1)} ms`;
    element('frames').textContent = `${frames}`;
    // No later frame will replace one that was dropped as the video stopped.
    if (isOwed && video.paused) show();
    if (frames % 15 !== 3) return;
    const { luma, chroma } = await denoiser.readNoise();
    element('noise').textContent = `${luma.toFixed(1)}, ${chroma.toFixed(1)}`;
  }

  function show(): void {
    if (video.readyState < video.HAVE_CURRENT_DATA || !video.videoWidth) return;
    isOwed = denoiser.busy;
    if (isOwed) return void (element('dropped').textContent = `${++dropped}`);
    const start = performance.now();
    const open: VideoFrame[] = [];
    try {
      paint(copy, video);
      open.push(new VideoFrame(copy.canvas, { timestamp: 1e6 * video.currentTime }));
      open.push(denoiser.toFrame(open[0]));
      paint(before, open[0]);
      paint(after, open[1]);
      measure(start).catch(notify);
    } catch (error) {
      notify(error);
    } finally {
      for (const frame of open) frame.close();
    }
  }

  const onFrame = (): void => {
    video.requestVideoFrameCallback(onFrame);
    show();
  };
  video.requestVideoFrameCallback(onFrame);
  for (const event of ['loadstart', 'seeking']) video.addEventListener(event, () => denoiser.reset());
  // A frame that is merged with itself would seem to have no noise.
  const showAgain = (): void => {
    if (!video.paused) return;
    denoiser.reset();
    show();
  };
  video.addEventListener('seeked', showAgain);
  return showAgain;
}
