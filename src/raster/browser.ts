import { DenoiseError, loadFailure, messageOf, typeName } from '../errors.js';
import type { Decoded } from './bitmap.js';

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

/** What marks a colour profile or a colour space in JPEG, PNG, WebP, and AVIF or HEIC. It comes early in a file. */
const COLOUR_TAGS = /ICC_PROFILE|iCCP|cICP|ICCP|colr/;
const HEADER_BYTES = 2 ** 20;

/** An untagged file is sRGB, so its stored values are its colours, whatever a browser would make of a gamma chunk. */
async function isTagged(file: Blob): Promise<boolean> {
  return COLOUR_TAGS.test(new TextDecoder('latin1').decode(await file.slice(0, HEADER_BYTES).arrayBuffer()));
}

/** The source as it looks on screen, at its display size. It stays open. */
export async function decode(source: ImageBitmapSource): Promise<Decoded> {
  if (typeof createImageBitmap === 'undefined') {
    throw new DenoiseError(
      'unsupported',
      "Only browsers decode a Blob. In Node, use readRaster from 'webgpu-denoise/node'.",
    );
  }
  const kind = typeName(source);
  let bitmap: ImageBitmap | undefined;
  try {
    if (kind === 'HTMLImageElement') await (source as HTMLImageElement).decode();
    const isManaged = !/Blob|File/.test(kind) || (await isTagged(source as Blob));
    bitmap = await createImageBitmap(source, {
      premultiplyAlpha: 'none',
      colorSpaceConversion: isManaged ? 'default' : 'none',
    });
    const { readBitmap } = await import('./bitmap.js').catch(loadFailure('the picture reader'));
    return await readBitmap(bitmap, isManaged);
  } catch (cause) {
    if (cause instanceof DenoiseError) throw cause;
    const remedy =
      'It must be a loaded, open picture in a format the browser knows, from this origin or served with CORS.';
    throw new DenoiseError('invalid-input', `Cannot read the ${kind} (${messageOf(cause)}). ${remedy}`, { cause });
  } finally {
    bitmap?.close();
  }
}
