// An app written against release 0.1.0. It must go on compiling and running unchanged.
import * as core from 'webgpu-denoise';
import { blindFusion, blindSpot, cnn, compression, decompress } from 'webgpu-denoise/learned';
import { readRaster, readRasters, writeRaster, writeRasters } from 'webgpu-denoise/node';
import { credibleBands, longMemoryRegression, spatialGlm, waveletDensity } from 'webgpu-denoise/stats';
import { createVideoDenoiser, denoiseFrames, denoiseStream } from 'webgpu-denoise/video';
import * as wavelets from 'webgpu-denoise/wavelets';

function check(what: string, holds: boolean): void {
  if (!holds) throw new Error(`No longer true: ${what}`);
}

const side = 32;
const ramp = Float32Array.from({ length: side * side }, (_, at) => 80 + 2 * (at % side));
const clean: core.Raster<Float32Array> = { data: ramp, width: side, height: side, channels: 1 };
const noisy = core.addNoise(clean, { sigma: 10, seed: 1 });
const counts = { ...noisy, data: Uint8Array.from(noisy.data, Math.round) };
const gain = (image: core.Raster): number =>
  core.psnr(clean, image, { peak: 255 }) - core.psnr(clean, noisy, { peak: 255 });

const denoiser: core.Denoiser = await core.createDenoiser({ backend: 'cpu', memoryBudget: 2 ** 26 });
const methods: core.Method[] = [
  core.auto({ quality: 'balanced' }),
  core.bilateral({ spatialSigma: 2 }),
  core.bm3d({ searchRadius: 4, groupSize: 8 }),
  core.fuse(core.nlm(), core.wavelet({ wavelet: 'db2', rule: 'soft' }), { share: 0.5 }),
  core.fuzzyNlm({ searchRadius: 3 }),
  core.lowRank({ searchRadius: 3, groupSize: 16, iterations: 2 }),
  core.pcaNlm({ clusters: 6 }),
  core.quaternion({ prior: core.nlm({ kernel: 'flat' }), searchRadius: 3 }),
  core.tsvd({ searchRadius: 4, groupSize: 8 }),
  blindFusion(),
  blindSpot({ estimate: 'posterior' }),
  cnn(),
];
for (const method of methods)
  check(`${method.name} gains`, gain((await denoiser.run(noisy, { method, sigma: 10 })).image) > 3);
for (const method of [
  core.stabilized(core.nlm(), { gain: 1, offset: 0, readSigma: 0 }),
  core.poissonNlm({ searchRadius: 3 }),
  core.poissonTv({ mu: 8, iterations: 20 }),
  core.likelihoodHaar({ levels: 3, boundary: 'reflect' }),
])
  check(`${method.name} gains`, gain((await denoiser.run(counts, { method })).image) > 1);
const specks = await denoiser.run(counts, { method: core.impulse({ iterations: 2 }) });
check('impulse gives a mask', specks.details?.mask?.width === side);
const coded = await denoiser.run(noisy, { method: compression({ perception: 0 }), sigma: 10 });
check('a bitstream decodes', gain(await decompress(coded.details!.bitstream!, { perception: 0, denoiser })) > 0);

const noise: core.NoiseModel = await core.estimateNoise(noisy);
check('the noise is measured', Math.abs(noise.sigma[0] - 10) < 2);
const stored: core.NoiseModel = JSON.parse('{"sigma":[10],"scales":[[10,10,10,10]],"curve":[[80,1],[140,1]]}');
const result: core.DenoiseResult = await core.denoise(noisy, { noise: stored, strength: 1, backend: 'cpu' });
check('a stored model works', gain(result.image) > 3 && result.timings.total > 0 && result.adapter === null);
check('ssim rises', core.ssim(clean, result.image, { peak: 255 }) > core.ssim(clean, noisy, { peak: 255 }));
const mask = { ...clean, data: new Uint8Array(side * side).fill(255, 500, 502) };
const filled = await core.inpaint(clean, mask, { prior: null, iterations: 2, denoiser });
check('a hole is filled', Math.abs(filled.data[500] - ramp[500]) < 10);

const where = { wavelet: 'db2', levels: 2, backend: 'cpu' } as const;
for (const back of [
  await wavelets.waverec(await wavelets.wavedec(ramp, where), { backend: 'cpu' }),
  await wavelets.iswt(await wavelets.swt(ramp, where), { backend: 'cpu' }),
  wavelets.inverseLikelihoodTransform(wavelets.likelihoodTransform(ramp)),
])
  check('a transform inverts', Math.abs(back.data[7] - ramp[7]) < 0.01);

const series = noisy.data.subarray(0, 128);
const bands = await credibleBands(series, { level: 0.9, backend: 'cpu' });
check('a band has width', bands.lower[5] < bands.upper[5]);
const memory = await longMemoryRegression(series, [], { chains: 2, iterations: 100, seed: 1 });
check('the memory has an interval', memory.d.lower < memory.d.upper);
const scans = Array.from({ length: 8 }, (_, seed) => core.addNoise(clean, { sigma: 1, seed }));
const glm = await spatialGlm(scans, Array(8).fill([1]), { backend: 'cpu' });
check('an effect is found', Math.abs(glm.effects[0].data[7] - ramp[7]) < 3);
check('a density is positive', (await (await waveletDensity(series, { backend: 'cpu' })).evaluate([110]))[0] > 0);

const { warnings } = await writeRaster('one.png', counts);
check('a picture is kept', warnings.length === 0 && (await readRaster('one.png')).data[9] === counts.data[9]);
await writeRasters('two.tif', [counts, { ...counts, width: 16, height: 64 }]);
check('pages are kept', (await readRasters('two.tif')).rasters.length === 2);

// These need a GPU or a browser, so here they are compiled, and run only as far as their refusals.
async function inBrowser(camera: MediaStream, encoder: GPUCommandEncoder, a: GPUTexture, b: GPUTexture): Promise<void> {
  const video = await createVideoDenoiser({ sigma: 5, strength: 1 });
  const frames: TransformStream<VideoFrame, VideoFrame> = denoiseFrames(video, { live: true });
  const stream: MediaStream = denoiseStream(video, camera);
  const options: core.FilterOptions = { method: core.nlm(), width: 8, height: 8, sigma: 5 };
  const tuning: core.Tuning = await core.tune(denoiser, options);
  (await denoiser.createFilter(options)).encode(encoder, a, b);
  console.log(frames, stream, tuning.shape, (await video.readNoise()).luma);
}
const refusal = await inBrowser(null!, null!, null!, null!).catch((error: unknown) => error);
check('errors are typed', refusal instanceof core.DenoiseError && ['no-gpu', 'invalid-input', 'unsupported'].includes(refusal.code));
denoiser.destroy();
console.log('It all holds.');
