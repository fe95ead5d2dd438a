// The temporal filter on VideoFrames, streams and tracks, in Chromium.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FAKE_CAMERA, launchBrowser } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { openApp } from '../support/page.js';

const path = temporaryFolder();
writeFileSync(
  path('worker.js'),
  `import { createVideoDenoiser, denoiseFrames } from 'webgpu-denoise/video';
  onmessage = async ({ data: { readable, writable } }) =>
    readable.pipeThrough(denoiseFrames(await createVideoDenoiser())).pipeTo(writable);`,
);
const page = await openApp(
  path(),
  `import * as video from 'webgpu-denoise/video';
  import { addNoise } from 'webgpu-denoise';
  Object.assign(window, video, {
    ready: video.createVideoDenoiser(),
    startWorker: () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }),
    noisyFrame(timestamp, side = 48) {
      const flat = { data: new Uint8Array(4 * side * side).fill(128), width: side, height: side, channels: 4 };
      const { data } = addNoise(flat, { sigma: 12, seed: timestamp });
      return new VideoFrame(data, { format: 'RGBX', codedWidth: side, codedHeight: side, timestamp });
    },
    grainOf(picture) {
      const context = new OffscreenCanvas(32, 32).getContext('2d');
      context.drawImage(picture, 0, 0);
      const colour = context.getImageData(0, 0, 32, 32).data.filter((_, at) => at % 4 < 3);
      return Math.sqrt(colour.reduce((total, value) => total + (value - 128) ** 2, 0) / colour.length);
    },
    framesOf: (list) => new ReadableStream({ start: (controller) => (list.forEach((each) => controller.enqueue(each)), controller.close()) }),
  });`,
  () => launchBrowser(FAKE_CAMERA),
);

test('a VideoFrame keeps its display size and timing, and stays open', async () => {
  const result = await page.evaluate(async () => {
    const visibleRect = { x: 0, y: 0, width: 60, height: 40 };
    const init = { format: 'I420', codedWidth: 64, codedHeight: 48, timestamp: 123, duration: 40, visibleRect };
    const frame = new VideoFrame(new Uint8Array(64 * 72).fill(128), init);
    const denoiser = await window.ready;
    const clean = denoiser.toFrame(frame);
    const { displayWidth, displayHeight, timestamp, duration } = clean;
    const seen = {
      displayWidth,
      displayHeight,
      timestamp,
      duration,
      open: frame.format,
      flat: window.grainOf(clean) < 4,
    };
    for (const each of [frame, clean]) each.close();
    return { ...seen, closed: await (async () => denoiser.toFrame(frame))().catch(({ code }) => code) };
  });
  expect(result).toEqual({
    displayWidth: 60,
    displayHeight: 40,
    timestamp: 123,
    duration: 40,
    open: 'I420',
    flat: true,
    closed: 'invalid-input',
  });
});

test(
  'a file loses none of a thousand frames, leaks none, and creates and maps nothing',
  { timeout: 240_000 },
  async () => {
    const result = await page.evaluate(async () => {
      const counts = { created: 0, mapped: 0 };
      const count = (owner, name, tally) => {
        const original = owner[name];
        owner[name] = function (...given) {
          counts[tally]++;
          return original.apply(this, given);
        };
      };
      count(GPUDevice.prototype, 'createBuffer', 'created');
      count(GPUDevice.prototype, 'createTexture', 'created');
      count(GPUBuffer.prototype, 'mapAsync', 'mapped');
      const [inputs, timestamps] = [[], []];
      const source = new ReadableStream({
        pull(controller) {
          if (inputs.length === 1000) return controller.close();
          inputs.push(window.noisyFrame(inputs.length, 16));
          controller.enqueue(inputs.at(-1));
        },
      });
      let first;
      for await (const frame of source.pipeThrough(window.denoiseFrames(await window.ready))) {
        timestamps.push(frame.timestamp);
        frame.close();
        first ??= counts.created;
      }
      const open = inputs.filter(({ format }) => format).length;
      return { timestamps, open, first, later: counts.created - first, mapped: counts.mapped };
    });
    expect(result).toMatchObject({ timestamps: [...Array(1000).keys()], open: 0, later: 0, mapped: 0 });
    expect(result.first).toBeGreaterThan(0);
  },
);

test('a live source drops frames while the GPU is behind, and closes them', async () => {
  const { kept, open } = await page.evaluate(async () => {
    const inputs = Array.from({ length: 20 }, (_, at) => window.noisyFrame(at));
    let kept = 0;
    const denoiser = await window.ready;
    await denoiser.idle();
    for await (const frame of window.framesOf(inputs).pipeThrough(window.denoiseFrames(denoiser, { live: true }))) {
      frame.close();
      kept++;
    }
    return { kept, open: inputs.filter(({ format }) => format).length };
  });
  expect(open).toBe(0);
  expect(kept).toBeGreaterThan(0);
  expect(kept).toBeLessThan(20);
});

test('the stream works in a worker', async () => {
  const grains = await page.evaluate(async () => {
    const readable = window.framesOf([0, 1, 2].map((at) => window.noisyFrame(at)));
    const { writable, readable: results } = new TransformStream();
    const worker = window.startWorker();
    worker.postMessage({ readable, writable }, [readable, writable]);
    const grains = [];
    for await (const frame of results) {
      grains.push(window.grainOf(frame));
      frame.close();
    }
    worker.terminate();
    return grains;
  });
  expect(grains).toHaveLength(3);
  expect(Math.max(...grains)).toBeLessThan(4);
});

test.each(['streams of frames', 'a canvas'])('a call keeps its audio, by way of %s', async (way) => {
  const result = await page.evaluate(async (withoutStreams) => {
    if (withoutStreams) window.MediaStreamTrackProcessor = undefined;
    const camera = await navigator.mediaDevices.getUserMedia({ video: { width: 160, height: 120 }, audio: true });
    const stream = window.denoiseStream(await window.ready, camera);
    const video = Object.assign(document.createElement('video'), { muted: true, srcObject: stream });
    await video.play();
    const context = new OffscreenCanvas(160, 120).getContext('2d');
    context.drawImage(video, 0, 0);
    const [red, green] = context.getImageData(155, 115, 1, 1).data;
    const [track] = stream.getVideoTracks();
    const seen = {
      width: video.videoWidth,
      // The fake camera shows a green field.
      green: green > 100 && green > 2 * red,
      own: track !== camera.getVideoTracks()[0],
      audio: stream.getAudioTracks()[0] === camera.getAudioTracks()[0],
    };
    for (const each of camera.getTracks()) each.stop();
    for (let wait = 0; wait < 200 && track.readyState === 'live'; wait++) await new Promise((go) => setTimeout(go, 50));
    return { ...seen, state: track.readyState };
  }, way === 'a canvas');
  expect(result).toEqual({ width: 160, green: true, own: true, audio: true, state: 'ended' });
});
