import { RenderTarget, WebGPURenderer } from 'three/webgpu';
import { createDenoiser, preview } from 'webgpu-denoise';
import { element, notify, slider, splitView } from '../shared/page.js';
import { createScene } from './scene.js';

const [width, height] = [640, 480];
const SIGMA = 16;

/** The one part of three.js's backend that is needed: the GPUTexture behind one of its own textures. */
interface Backend {
  get(texture: unknown): { texture: GPUTexture };
}

function screenOf(id: string, device: GPUDevice): GPUCanvasContext {
  const context = Object.assign(element<HTMLCanvasElement>(id), { width, height }).getContext('webgpu')!;
  context.configure({ device, format: navigator.gpu.getPreferredCanvasFormat() });
  return context;
}

async function start(): Promise<void> {
  const adapter = await navigator.gpu?.requestAdapter();
  if (!adapter)
    return notify('This page needs WebGPU, which this browser does not offer. The photo page works without it.');
  const device = await adapter.requestDevice();
  const renderer = await new WebGPURenderer({ device }).init();
  const target = new RenderTarget(width, height);
  renderer.setRenderTarget(target);
  const { scene, camera, advance } = createScene(width / height, SIGMA / 255);

  element('status').textContent = 'Compiling shaders';
  const denoiser = await createDenoiser({ device });
  const filter = await denoiser.createFilter({ method: preview(), width, height, sigma: SIGMA });
  // A plain copy could not convert to the screen's format.
  const copy = await denoiser.createFilter({ method: preview(), width, height, sigma: 0 });
  slider('strength', (strength) => (filter.strength = strength));
  const [before, after] = [screenOf('before', device), screenOf('after', device)];

  for (let frames = 1; ; frames++) {
    advance((await new Promise<number>(requestAnimationFrame)) / 1000);
    renderer.render(scene, camera);
    const rendered = (renderer.backend as unknown as Backend).get(target.texture).texture;
    const encoder = device.createCommandEncoder();
    copy.encode(encoder, rendered, before.getCurrentTexture());
    filter.encode(encoder, rendered, after.getCurrentTexture());
    device.queue.submit([encoder.finish()]);
    // A slow adapter would otherwise fall ever further behind.
    await device.queue.onSubmittedWorkDone();
    element('status').textContent = `${width}×${height}, frame ${frames}`;
  }
}

splitView();
start().catch(notify);
