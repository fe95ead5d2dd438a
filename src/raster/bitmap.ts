// Reads an ImageBitmap's pixels, a piece at a time: iOS refuses a canvas of over 16 megapixels, and WebGL a large texture.
import { pause } from '../work.js';

export interface Decoded {
  readonly pixels: ImageData;
  readonly warnings: string[];
}

const PIECE = 2048;
const PROBE = 384;
/** In levels of 255. Rounding to 8 bits in each space leaves less than this. */
const GAMUT_TOLERANCE = 3;

function contextOf(width: number, height: number, colorSpace: PredefinedColorSpace): OffscreenCanvasRenderingContext2D {
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true, colorSpace })!;
  context.imageSmoothingEnabled = false;
  context.globalCompositeOperation = 'copy';
  return context;
}

/** Whether sRGB would clip some of its colours. It is false in a browser whose canvases have no other space. */
function isWide(bitmap: ImageBitmap): boolean {
  const [width, height] = [bitmap.width, bitmap.height].map((length) => Math.min(length, PROBE));
  const [clipped, whole] = (['srgb', 'display-p3'] as const).map((space) => {
    const context = contextOf(width, height, space);
    context.drawImage(bitmap, 0, 0, width, height);
    return context.getImageData(0, 0, width, height, { colorSpace: 'display-p3' }).data;
  });
  // A faint pixel's rounding is magnified.
  return whole.some((value, at) => Math.abs(value - clipped[at]) * whole[at | 3] > 255 * GAMUT_TOLERANCE);
}

/** A 2-D canvas premultiplies, which ruins faint pixels. WebGL hands back the decoder's own bytes. */
function readStraightAlpha(piece: ImageBitmap, into: ImageData): boolean {
  const canvas = new OffscreenCanvas(1, 1);
  const gl = canvas.getContext('webgl2') ?? canvas.getContext('webgl');
  if (!gl) return false;
  if (into.colorSpace === 'display-p3') gl.unpackColorSpace = into.colorSpace;
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, piece);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  const isReadable = gl.getError() === gl.NO_ERROR;
  if (isReadable)
    gl.readPixels(0, 0, piece.width, piece.height, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(into.data.buffer));
  gl.getExtension('WEBGL_lose_context')?.loseContext();
  return isReadable;
}

function isOpaque(rgba: Uint8ClampedArray): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] !== 255) return false;
  return true;
}

/** In sRGB, or in Display P3 if `mayBeWide` and it needs that. */
export async function readBitmap(bitmap: ImageBitmap, mayBeWide: boolean): Promise<Decoded> {
  const { width, height } = bitmap;
  const colorSpace = mayBeWide && isWide(bitmap) ? 'display-p3' : 'srgb';
  const pixels = new ImageData(new Uint8ClampedArray(4 * width * height), width, height, { colorSpace });
  const context = contextOf(Math.min(width, PIECE), Math.min(height, PIECE), colorSpace);
  let isExact = true;
  for (let top = 0; top < height; top += PIECE) {
    for (let left = 0; left < width; left += PIECE) {
      const [across, down] = [Math.min(width - left, PIECE), Math.min(height - top, PIECE)];
      context.drawImage(bitmap, -left, -top);
      const part = context.getImageData(0, 0, across, down);
      if (!isOpaque(part.data)) {
        const piece = await createImageBitmap(bitmap, left, top, across, down, { premultiplyAlpha: 'none' });
        isExact = readStraightAlpha(piece, part) && isExact;
        piece.close();
      }
      for (let y = 0; y < down; y++)
        pixels.data.set(part.data.subarray(4 * y * across, 4 * (y + 1) * across), 4 * ((top + y) * width + left));
      await pause();
    }
  }
  const warning =
    'This browser has no WebGL, so the colours of partly transparent pixels were rounded. denoiseFile() reads a PNG exactly.';
  return { pixels, warnings: isExact ? [] : [warning] };
}
