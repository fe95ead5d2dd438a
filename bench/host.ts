// npm run bench:host
// What a call costs the host when the GPU takes no time at all. Dawn's null backend runs no kernels.
import { create } from 'webgpu';
import { auto, createDenoiser } from '../src/index.js';
import { noisyPhotograph } from './support/data.js';
import { timeRounds } from './support/rounds.js';
import { startTable } from './support/table.js';

const dawn = create(['backend=null']);
const device = await (await dawn.requestAdapter())!.requestDevice();
const denoiser = await createDenoiser({ device });
const { data, width, height } = await noisyPhotograph(4000, 3000, 3, 20);
const pixels = new Uint8ClampedArray(4 * width * height).map((_, at) => (at % 4 < 3 ? data[at - (at >> 2)] : 255));

const row = startTable(['The default, 12 MP RGBA', 'Analysis', 'Upload', 'Readback', 'Total, ms'], 30);
for (const name of ['Opaque', 'With a transparent pixel']) {
  const picture = { data: pixels, width, height, channels: 4, alpha: true };
  const { warm } = await timeRounds(10, () => denoiser.run(picture, { method: auto() }));
  row(name, ...(['analysis', 'upload', 'readback', 'total'] as const).map((stage) => warm(stage).toFixed(0)));
  pixels[4 * (1500 * width + 2000) + 3] = 0;
}
denoiser.destroy();
device.destroy();
