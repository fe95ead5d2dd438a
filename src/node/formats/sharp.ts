// Pixels in and out of image codecs, exactly as stored: no rotation, no colour conversion, no change of depth.
import type { Sharp } from 'sharp';
import { DenoiseError, messageOf, typeName } from '../../errors.js';
import { bandsOf, integerRange, samplesLike, type Raster } from '../../raster/raster.js';
import type { RasterFile } from './format.js';

async function loadSharp(): Promise<(typeof import('sharp'))['default']> {
  try {
    return (await import('sharp')).default;
  } catch (cause) {
    throw new DenoiseError('unsupported', 'Image files need the sharp package. Add it with: npm install sharp', {
      cause,
    });
  }
}

function greyWithAlpha(rgba: Uint8Array | Uint16Array): Uint8Array | Uint16Array {
  return samplesLike(rgba, rgba.length / 2).map((_, at) => rgba[2 * at + (at & 1)]);
}

export async function decodeImage(bytes: Buffer): Promise<RasterFile> {
  const sharp = await loadSharp();
  try {
    const image = sharp(bytes, { ignoreIcc: true, failOn: 'error' });
    const { space, depth, hasAlpha, icc, exif } = await image.metadata();
    if (space === 'cmyk')
      throw new DenoiseError('unsupported', 'CMYK images are not supported. Convert it to RGB first.');
    const deep = depth === 'ushort';
    const grey = space === 'b-w' || space === 'grey16';
    // Raw grey output would drop alpha, so that case goes by way of RGBA.
    const via = grey && !hasAlpha ? (deep ? 'grey16' : 'b-w') : deep ? 'rgb16' : 'srgb';
    const { data, info } = await image
      .toColourspace(via)
      .raw({ depth: deep ? 'ushort' : 'uchar' })
      .toBuffer({ resolveWithObject: true });
    const samples = deep
      ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2)
      : new Uint8Array(data.buffer, data.byteOffset, data.length);
    return {
      data: grey && hasAlpha ? greyWithAlpha(samples) : samples,
      width: info.width,
      height: info.height,
      channels: grey && hasAlpha ? 2 : info.channels,
      alpha: hasAlpha,
      metadata: { icc, exif: exif?.subarray(exif.toString('latin1', 0, 4) === 'Exif' ? 6 : 0) },
    };
  } catch (cause) {
    if (cause instanceof DenoiseError) throw cause;
    throw new DenoiseError('invalid-input', `The image is damaged or too large (${messageOf(cause).split('\n')[0]}).`, {
      cause,
    });
  }
}

/** Refuses what an image format cannot hold, rather than converting it. */
export function checkImage(format: string, raster: Raster, mostBits: number, takesAlpha: boolean): void {
  const refuse = (what: string, instead: string): never => {
    throw new DenoiseError('unsupported', `${format} cannot hold ${what}. Write ${instead} instead.`);
  };
  const bands = bandsOf(raster);
  if ((raster.depth ?? 1) > 1) refuse('a volume', '.npy');
  if (bands !== 1 && bands !== 3) refuse(`${bands} channels that are not alpha`, '.npy');
  if (integerRange(raster.data)?.[0] !== 0) refuse(`${typeName(raster.data)} samples`, '.npy');
  if (8 * raster.data.BYTES_PER_ELEMENT > mostBits) refuse('16-bit samples', '.png');
  if (raster.alpha && !takesAlpha) refuse('alpha', '.png');
}

export async function openPixels(raster: Raster): Promise<Sharp> {
  const sharp = await loadSharp();
  const { data, width, height } = raster;
  const spaces = data.BYTES_PER_ELEMENT === 2 ? ['grey16', 'rgb16'] : ['b-w', 'srgb'];
  const space = spaces[bandsOf(raster) === 1 ? 0 : 1];
  const raw = { width, height, channels: raster.channels as 1 | 2 | 3 | 4 };
  return sharp(data, { raw, limitInputPixels: false }).pipelineColourspace(space).toColourspace(space);
}
