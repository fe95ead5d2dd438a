import { DenoiseError, type Denoiser, type Method, type Raster } from 'webgpu-denoise';

/** The GPU's own time for a method's passes on an 8-bit RGBA picture, or null if it cannot be timed as a filter. */
export async function kernelMilliseconds(
  denoiser: Denoiser,
  method: Method,
  picture: Raster<Uint8ClampedArray<ArrayBuffer>>,
  sigma: number,
): Promise<number | null> {
  const { device } = denoiser;
  if (!device?.features.has('timestamp-query')) return null;
  const { width, height } = picture;
  // A method that has to read its data first is no filter.
  const filter = await denoiser.createFilter({ method, width, height, sigma }).catch((error: unknown) => {
    if (!(error instanceof DenoiseError && error.code === 'unsupported')) throw error;
  });
  if (!filter) return null;
  const [input, output] = [
    GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST,
    GPUTextureUsage.STORAGE_BINDING,
  ].map((usage) => device.createTexture({ size: [width, height], format: 'rgba8unorm', usage }));
  const querySet = device.createQuerySet({ type: 'timestamp', count: 2 });
  const resolved = device.createBuffer({ size: 16, usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC });
  const staging = device.createBuffer({ size: 16, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  device.queue.writeTexture({ texture: input }, picture.data, { bytesPerRow: 4 * width }, [width, height]);

  let least = Infinity;
  for (let round = 0; round < 2; round++) {
    const encoder = device.createCommandEncoder();
    // Some drivers skip the timestamps of empty passes, so they go on the filter's own: the first's start, and each one's end.
    const begin = encoder.beginComputePass.bind(encoder);
    let passes = 0;
    encoder.beginComputePass = () =>
      begin({
        timestampWrites: {
          querySet,
          beginningOfPassWriteIndex: passes++ === 0 ? 0 : undefined,
          endOfPassWriteIndex: 1,
        },
      });
    filter.encode(encoder, input, output);
    encoder.resolveQuerySet(querySet, 0, 2, resolved, 0);
    encoder.copyBufferToBuffer(resolved, 0, staging, 0, 16);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ);
    const [start, end] = new BigInt64Array(staging.getMappedRange());
    if (end > start) least = Math.min(least, Number(end - start) / 1e6);
    staging.unmap();
  }
  for (const each of [filter, input, output, querySet, resolved, staging]) each.destroy();
  return least < Infinity ? least : null;
}
