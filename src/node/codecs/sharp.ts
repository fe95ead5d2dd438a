// Pixels in and out of image codecs, exactly as stored: no rotation, no colour conversion, no change of depth.
import type { Metadata as Description, Sharp, SharpOptions } from 'sharp';
import { DenoiseError, messageOf } from '../../errors.js';
import { bandsOf, samplesLike, type Raster, type Samples } from '../../raster/raster.js';
import { decodeElements, workingBytes } from '../../formats/elements.js';
import type { Metadata } from '../../formats/format.js';
import { checkLimits, damaged } from '../../formats/limits.js';

const ELEMENTS: Record<string, string> = {
  uchar: 'u1',
  char: 'i1',
  ushort: 'u2',
  short: 'i2',
  uint: 'u4',
  int: 'i4',
  float: 'f4',
  double: 'f8',
};

export async function openSharp(input: Uint8Array | Samples, options: SharpOptions = {}): Promise<Sharp> {
  const { default: sharp } = await import('sharp').catch((cause: unknown) => {
    throw new DenoiseError('unsupported', 'Image files need the sharp package. Add it with: npm install sharp', {
      cause,
    });
  });
  return sharp(input, { limitInputPixels: false, limitInputChannels: false, ignoreIcc: true, ...options });
}

function greyWithAlpha(rgba: Samples): Samples {
  return samplesLike(rgba, rgba.length / 2).map((_, at) => rgba[2 * at + (at & 1)]);
}

export async function decodeImage(
  format: string,
  bytes: Uint8Array,
  options: SharpOptions = {},
): Promise<{ raster: Raster; metadata: Metadata; description: Description }> {
  try {
    const image = await openSharp(bytes, { failOn: 'error', ...options });
    const description = await image.metadata();
    const { width, height, channels, space, depth, hasAlpha, icc, exif, xmp } = description;
    // A TIFF has been checked already, and may be posing as something larger.
    if (format !== 'TIFF') checkLimits(width * height, channels, workingBytes(ELEMENTS[depth]));
    // Raw grey output would drop alpha, so that case goes by way of RGBA.
    const detour = hasAlpha && (space === 'b-w' || space === 'grey16');
    const via = detour ? (depth === 'ushort' ? 'rgb16' : 'srgb') : space;
    if (space === 'cmyk') image.pipelineColourspace('cmyk');
    const data = decodeElements(await image.toColourspace(via).raw({ depth }).toBuffer(), ELEMENTS[depth]);
    return {
      raster: { data: detour ? greyWithAlpha(data) : data, width, height, channels, alpha: hasAlpha },
      metadata: {
        icc,
        xmp,
        exif: exif?.subarray(exif.toString('latin1', 0, 4) === 'Exif' ? 6 : 0),
        colour: space === 'cmyk' ? 'cmyk' : undefined,
      },
      description,
    };
  } catch (cause) {
    if (cause instanceof DenoiseError) throw cause;
    damaged(format, messageOf(cause).split('\n')[0].replace(/\.$/, ''), cause);
  }
}

/** For grey or RGB, with or without alpha, in 8 or 16 bits. */
export async function openPixels(raster: Raster): Promise<Sharp> {
  const { data, width, height } = raster;
  const spaces = data.BYTES_PER_ELEMENT === 2 ? ['grey16', 'rgb16'] : ['b-w', 'srgb'];
  const space = spaces[bandsOf(raster) === 1 ? 0 : 1];
  const raw = { width, height, channels: raster.channels as 1 | 2 | 3 | 4 };
  return (await openSharp(data, { raw })).pipelineColourspace(space).toColourspace(space);
}
