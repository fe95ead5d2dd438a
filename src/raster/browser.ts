import { DenoiseError, messageOf, typeName } from '../errors.js';

/** Pictures that a browser can decode. They are read as 8-bit RGBA. */
export type BrowserSource =
  | ImageData
  | Blob
  | ImageBitmap
  | HTMLCanvasElement
  | OffscreenCanvas
  | HTMLImageElement
  | HTMLVideoElement
  | VideoFrame;

const ENCODED = /^(Blob|File|ImageBitmap|OffscreenCanvas|VideoFrame|HTML(Canvas|Image|Video)Element)$/;

export function needsDecoding(source: unknown): source is ImageBitmapSource {
  return ENCODED.test(typeName(source));
}

/** A 2-D canvas premultiplies, which ruins faint pixels. WebGL hands back the decoder's own bytes. */
function readStraightAlpha(bitmap: ImageBitmap, into: Uint8ClampedArray): void {
  const gl = new OffscreenCanvas(1, 1).getContext('webgl2');
  if (!gl) return;
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(
    gl.FRAMEBUFFER,
    gl.COLOR_ATTACHMENT0,
    gl.TEXTURE_2D,
    gl.getParameter(gl.TEXTURE_BINDING_2D),
    0,
  );
  if (gl.getError() === gl.NO_ERROR) {
    gl.readPixels(0, 0, bitmap.width, bitmap.height, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(into.buffer));
  }
  gl.getExtension('WEBGL_lose_context')?.loseContext();
}

function isOpaque(rgba: Uint8ClampedArray): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] !== 255) return false;
  return true;
}

/** The source's stored values, at its display size, with no colour conversion. The source stays open. */
export async function decode(source: ImageBitmapSource): Promise<ImageData> {
  if (typeof createImageBitmap === 'undefined') {
    throw new DenoiseError(
      'unsupported',
      "Only browsers decode a Blob. In Node, use readRaster from 'webgpu-denoise/node'.",
    );
  }
  let bitmap: ImageBitmap | undefined;
  try {
    if (typeName(source) === 'HTMLImageElement') await (source as HTMLImageElement).decode();
    bitmap = await createImageBitmap(source, { premultiplyAlpha: 'none', colorSpaceConversion: 'none' });
    const { width, height } = bitmap;
    const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
    context.drawImage(bitmap, 0, 0);
    const pixels = context.getImageData(0, 0, width, height);
    if (!isOpaque(pixels.data)) readStraightAlpha(bitmap, pixels.data);
    return pixels;
  } catch (cause) {
    const remedy =
      'It must be a loaded, open picture in a format the browser knows, from this origin or served with CORS.';
    throw new DenoiseError('invalid-input', `Cannot read the ${typeName(source)} (${messageOf(cause)}). ${remedy}`, {
      cause,
    });
  } finally {
    bitmap?.close();
  }
}
