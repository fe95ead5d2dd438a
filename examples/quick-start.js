// Denoises the file named on the command line, or the sample with noise added: node examples/quick-start.js [FILE]
import { mkdir } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { addNoise, denoise, DenoiseError, psnr } from 'webgpu-denoise';
import { readRaster, writeRaster } from 'webgpu-denoise/node';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const decibels = (value) => `${value.toFixed(2)} dB`;

async function main(path) {
  const file = await readRaster(path ?? here('astronaut.png'));
  const noisy = path ? file : addNoise(file, { sigma: 25, seed: 1 });

  const { image, noise, backend, adapter, fallbackReason, timings } = await denoise(noisy);

  const folder = here('../out');
  const output = join(folder, `${path ? parse(path).name : 'sample'}-denoised${file.metadata.npy ? '.npy' : '.png'}`);
  await mkdir(folder, { recursive: true });
  await writeRaster(output, image, { metadata: file.metadata });

  const where = adapter ? `${adapter.name}${adapter.software ? ', a software adapter' : ''}` : fallbackReason;
  console.log(`Backend  ${backend} (${where})`);
  console.log(`Time     ${timings.total.toFixed(0)} ms for ${file.width}×${file.height}, compiling included`);
  console.log(`Noise    σ = ${noise.sigma.map((sigma) => sigma.toPrecision(3)).join(', ')}, as measured`);
  if (path) {
    console.log(
      `PSNR     ${decibels(psnr(noisy, image))} between before and after; a file has no clean original to compare with`,
    );
  } else {
    await writeRaster(join(folder, 'sample-noisy.png'), noisy);
    console.log(`PSNR     ${decibels(psnr(file, noisy))} before, ${decibels(psnr(file, image))} after`);
    console.log(`Before   ${join(folder, 'sample-noisy.png')}`);
  }
  console.log(`After    ${output}`);
}

await main(process.argv[2]).catch((error) => {
  if (!(error instanceof DenoiseError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
});
