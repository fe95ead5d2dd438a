// The temporal filter on VideoFrames, streams and tracks, in Chromium and Firefox.
import { mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { openApp } from '../support/page.js';

const path = temporaryFolder();
const WORKER = `import { createVideoDenoiser, denoiseFrames } from 'webgpu-denoise/video';
  onmessage = async ({ data: frames }) => {
    const readable = new ReadableStream({ start: (controller) => (frames.forEach((each) => controller.enqueue(each)), controller.close()) });
    const results = [];
    for await (const frame of readable.pipeThrough(denoiseFrames(await createVideoDenoiser()))) results.push(frame);
    postMessage(results, results);
  };`;
const SCRIPT = `import * as video from 'webgpu-denoise/video';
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
    pixelOf(picture, x, y) {
      const context = new OffscreenCanvas(x + 1, y + 1).getContext('2d');
      context.drawImage(picture, 0, 0);
      return [...context.getImageData(x, y, 1, 1).data];
    },
    /** A denoiser whose scopes report that memory ran out, as no test can safely make it. */
    async starved() {
      if (window.hungry) return window.hungry.idle().catch(() => {}).then(() => window.hungry);
      const denoiser = await video.createVideoDenoiser();
      const { device } = denoiser;
      const [push, pop, scopes] = [device.pushErrorScope, device.popErrorScope, []];
      device.pushErrorScope = (filter) => (scopes.push(filter), push.call(device, filter));
      device.popErrorScope = () => {
        const isMemory = scopes.pop() === 'out-of-memory';
        return pop.call(device).then((error) => (isMemory ? { message: 'none left' } : error));
      };
      return (window.hungry = denoiser);
    },
  });`;

describe.each(BROWSERS)('in %s', async (name, launch) => {
  mkdirSync(path(name));
  writeFileSync(path(name, 'worker.js'), WORKER);
  const page = await openApp(path(name), SCRIPT, launch);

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
      const inputs = Array.from({ length: 60 }, (_, at) => window.noisyFrame(at));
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
    expect(kept).toBeLessThan(60);
  });

  test('the stream works in a worker', async () => {
    const grains = await page.evaluate(async () => {
      const [frames, worker] = [[0, 1, 2].map((at) => window.noisyFrame(at)), window.startWorker()];
      worker.postMessage(frames, frames);
      const { data: results } = await new Promise((resolve) => (worker.onmessage = resolve));
      const grains = [];
      for (const frame of results) {
        grains.push(window.grainOf(frame));
        frame.close();
      }
      worker.terminate();
      return grains;
    });
    expect(grains).toHaveLength(3);
    expect(Math.max(...grains)).toBeLessThan(4);
  });

  test.each(['canvas', 'frame'])('transparency reaches a %s, with its colour', async (target) => {
    const pixels = await page.evaluate(async (target) => {
      const context = new OffscreenCanvas(48, 16).getContext('2d');
      context.fillStyle = 'rgb(200 100 50)';
      context.fillRect(0, 0, 16, 16);
      context.globalAlpha = 0.5;
      context.fillRect(16, 0, 16, 16);
      const [frame, denoiser] = [new VideoFrame(context.canvas, { timestamp: 0 }), await window.ready];
      const result = target === 'frame' ? denoiser.toFrame(frame) : document.createElement('canvas');
      if (target === 'canvas') denoiser.draw(frame, result);
      const pixels = [8, 24, 40].flatMap((x) => window.pixelOf(result, x, 8));
      for (const each of [frame, result]) each.close?.();
      return pixels;
    }, target);
    expect(pixels).toEqual(
      [200, 100, 50, 255, 200, 100, 50, 128, 0, 0, 0, 0].map((value) => expect.closeTo(value, -0.8)),
    );
  });

  test('a stream of frames errors, and passes nothing on, if memory runs out', async () => {
    const outcome = await page.evaluate(async () => {
      const [denoiser, input] = [await window.starved(), window.noisyFrame(0)];
      const reader = window.framesOf([input]).pipeThrough(window.denoiseFrames(denoiser)).getReader();
      const code = await reader.read().catch(({ code }) => code);
      return [code, input.format];
    });
    expect(outcome).toEqual(['out-of-memory', null]);
  });

  describe.each(name === 'Firefox' ? ['a canvas'] : ['streams of frames', 'a canvas'])('by way of %s', (way) => {
    beforeAll(() => way === 'a canvas' && page.evaluate(() => void (window.MediaStreamTrackProcessor = undefined)));

    test('a call shows the camera, keeps its audio, and ends with no error', async () => {
      const result = await page.evaluate(async () => {
        const camera = await navigator.mediaDevices.getUserMedia({ video: { width: 160, height: 120 }, audio: true });
        const errors = [];
        const stream = window.denoiseStream(await window.ready, camera, {
          onError: ({ message }) => errors.push(message),
        });
        const video = Object.assign(document.createElement('video'), { muted: true, srcObject: stream });
        await video.play();
        await new Promise((go) => video.requestVideoFrameCallback(go));
        const colour = window.pixelOf(video, 155, 115).slice(0, 3);
        const [track] = stream.getVideoTracks();
        const seen = {
          sameWidth: video.videoWidth === camera.getVideoTracks()[0].getSettings().width,
          // Chromium's fake camera shows a green field, and Firefox's a field that passes through grey.
          lit: Math.max(...colour) > 100,
          own: track !== camera.getVideoTracks()[0],
          audio: stream.getAudioTracks()[0] === camera.getAudioTracks()[0],
        };
        for (const each of camera.getTracks()) each.stop();
        while (track.readyState === 'live') await new Promise((go) => setTimeout(go, 50));
        return { ...seen, errors };
      });
      expect(result).toEqual({ sameWidth: true, lit: true, own: true, audio: true, errors: [] });
    });

    test.each(['onError', 'the page'])('a call that fails tells %s, and ends', async (listener) => {
      const code = await page.evaluate(async (listener) => {
        const camera = await navigator.mediaDevices.getUserMedia({ video: { width: 160, height: 120 } });
        const [denoiser, { reportError }] = [await window.starved(), window];
        let track;
        const { code } = await new Promise((onError) => {
          if (listener === 'the page') window.reportError = onError;
          track = window.denoiseStream(denoiser, camera.getVideoTracks()[0], listener === 'onError' ? { onError } : {});
        });
        window.reportError = reportError;
        while (track.readyState === 'live') await new Promise((go) => setTimeout(go, 50));
        camera.getTracks()[0].stop();
        return code;
      }, listener);
      expect(code).toBe('out-of-memory');
    });
  });

  test('a call goes on if its first frame is announced before it can be read', async () => {
    const outcome = await page.evaluate(async () => {
      const camera = await navigator.mediaDevices.getUserMedia({ video: { width: 160, height: 120 } });
      const [denoiser, { prototype }] = [await window.ready, HTMLVideoElement];
      const { requestVideoFrameCallback } = prototype;
      window.MediaStreamTrackProcessor = undefined;
      await denoiser.idle();
      const outcome = await new Promise((settle) => {
        prototype.requestVideoFrameCallback = queueMicrotask.bind(window);
        const srcObject = window.denoiseStream(denoiser, camera, { onError: ({ message }) => settle(message) });
        prototype.requestVideoFrameCallback = requestVideoFrameCallback;
        const video = Object.assign(document.createElement('video'), { muted: true, autoplay: true, srcObject });
        video.requestVideoFrameCallback(() => video.requestVideoFrameCallback(() => settle('two frames')));
      });
      camera.getTracks()[0].stop();
      return outcome;
    });
    expect(outcome).toBe('two frames');
  });
});
