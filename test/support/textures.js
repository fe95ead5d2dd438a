export const USAGE = { copySource: 1, copyTarget: 2, sampled: 4, storage: 8, attachment: 16 };

export function createTexture(device, { width, height, data }, format, usage) {
  const texture = device.createTexture({
    size: [width, height],
    format,
    usage: usage | USAGE.copySource | USAGE.copyTarget,
  });
  if (data) device.queue.writeTexture({ texture }, data, { bytesPerRow: data.byteLength / height }, [width, height]);
  return texture;
}

export async function readTexture(device, texture, Type) {
  const { width, height } = texture;
  const rowBytes = 4 * width * Type.BYTES_PER_ELEMENT;
  const bytesPerRow = 256 * Math.ceil(rowBytes / 256);
  const buffer = device.createBuffer({ size: bytesPerRow * height, usage: 9 });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(1);
  const packed = new Uint8Array(buffer.getMappedRange()).filter((_, at) => at % bytesPerRow < rowBytes);
  buffer.destroy();
  return new Type(packed.buffer);
}

/** Half floats, for positive normal numbers and zero. */
export function toHalf(value) {
  if (value === 0) return 0;
  const exponent = Math.floor(Math.log2(value));
  return ((exponent + 15) << 10) + Math.round((value / 2 ** exponent - 1) * 1024);
}

export function fromHalf(bits) {
  return bits === 0 ? 0 : 2 ** ((bits >> 10) - 15) * (1 + (bits & 1023) / 1024);
}
