// HEIC, for reading. sharp's libheif has no decoder for it, so this is libheif in WebAssembly.
import { DenoiseError, messageOf } from '../../errors.js';
import { viewOf } from '../../formats/bytes.js';
import { decodeElements } from '../../formats/elements.js';
import type { FileContents, Format, Metadata } from '../../formats/format.js';
import { brandsOf, heifColour, heifWarnings } from '../../formats/heif.js';
import { checkLimits, damaged, unsupported } from '../../formats/limits.js';
import { withoutOrientation } from '../../formats/tiff/exif.js';
import type { Raster } from '../../raster/raster.js';
import { importOptional } from './optional.js';

interface Failure {
  message: string;
}
interface Handle {
  $$: { ptr: number };
}
interface Decoded {
  image: object;
  channels: { data: Uint8Array; stride: number; width: number; height: number; bits_per_pixel: number }[];
}

/** The part of libheif that is used here. Functions that start with _ are C's own, and take addresses. */
interface Libheif {
  HEAPU8: Uint8Array;
  heif_colorspace: Record<string, object>;
  heif_chroma: Record<string, object>;
  heif_context_alloc(): object;
  heif_context_free(context: object): void;
  heif_context_read_from_memory(context: object, file: Uint8Array): Failure;
  heif_context_get_number_of_top_level_images(context: object): number;
  heif_js_context_get_primary_image_handle(context: object): Handle | Failure;
  heif_js_decode_image2(handle: Handle, space: object, chroma: object): Promise<Decoded | Failure>;
  heif_image_handle_release(handle: Handle): void;
  heif_image_release(image: object): void;
  [name: `_${string}`]: (...values: number[]) => number;
}

/** A copy of the bytes that a C function puts at an address. Some also want a place for their error. */
function fetchBytes(heif: Libheif, size: number, fill: (address: number, error: number) => void): Uint8Array {
  const errorBytes = 16;
  const error = heif._malloc(errorBytes + size);
  fill(error + errorBytes, error);
  const bytes = heif.HEAPU8.slice(error + errorBytes, error + errorBytes + size);
  heif._free(error);
  return bytes;
}

function readMetadata(heif: Libheif, handle: number): Metadata {
  const textAt = (address: number): string =>
    new TextDecoder().decode(heif.HEAPU8.subarray(address, heif.HEAPU8.indexOf(0, address)));
  const count = heif._heif_image_handle_get_number_of_metadata_blocks(handle, 0);
  const ids = fetchBytes(heif, 4 * count, (into) =>
    heif._heif_image_handle_get_list_of_metadata_block_IDs(handle, 0, into, count),
  );
  const block = (describe: (handle: number, id: number) => number, kind: string): Uint8Array | undefined => {
    const id = decodeElements(ids, 'u4').find((each) => textAt(describe(handle, each)) === kind);
    if (id === undefined) return undefined;
    const size = heif._heif_image_handle_get_metadata_size(handle, id);
    return fetchBytes(heif, size, (into, error) => heif._heif_image_handle_get_metadata(error, handle, id, into));
  };
  const exif = block(heif._heif_image_handle_get_metadata_type, 'Exif');
  const size = heif._heif_image_handle_get_raw_color_profile_size(handle);
  return {
    // EXIF starts with the offset of its TIFF header. The decoder has turned the pixels.
    exif: exif && exif.length > 4 ? withoutOrientation(exif.subarray(4 + viewOf(exif).getUint32(0))) : undefined,
    xmp: block(heif._heif_image_handle_get_metadata_content_type, 'application/rdf+xml'),
    icc:
      size > 0
        ? fetchBytes(heif, size, (into, error) => heif._heif_image_handle_get_raw_color_profile(error, handle, into))
        : undefined,
    colour: heif._heif_image_handle_is_premultiplied_alpha(handle) ? 'premultiplied' : undefined,
  };
}

/** Samples of more than 8 bits are stretched to 16. */
async function readPixels(heif: Libheif, handle: Handle, bits: number): Promise<Raster> {
  const { ptr } = handle.$$;
  const alpha = heif._heif_image_handle_has_alpha_channel(ptr) > 0;
  const [channels, size] = [alpha ? 4 : 3, bits > 8 ? 2 : 1];
  checkLimits(heif._heif_image_handle_get_width(ptr) * heif._heif_image_handle_get_height(ptr), channels, size);
  const layout = bits > 8 ? `RRGGBB${alpha ? 'AA' : ''}_LE` : `RGB${alpha ? 'A' : ''}`;
  const decoded = await heif.heif_js_decode_image2(
    handle,
    heif.heif_colorspace.heif_colorspace_RGB,
    heif.heif_chroma[`heif_chroma_interleaved_${layout}`],
  );
  if ('message' in decoded) throw new Error(decoded.message);
  const [{ data: rows, stride, width, height }] = decoded.channels;
  const rowBytes = width * channels * size;
  const bytes = new Uint8Array(height * rowBytes);
  for (let y = 0; y < height; y++) bytes.set(rows.subarray(y * stride, y * stride + rowBytes), y * rowBytes);
  heif.heif_image_release(decoded.image);
  const data =
    bits > 8 ? new Uint16Array(bytes.buffer).map((value) => Math.round((value * 65535) / (2 ** bits - 1))) : bytes;
  return { data, width, height, channels, alpha };
}

async function readPrimary(heif: Libheif, context: object, file: Uint8Array): Promise<FileContents> {
  const { message } = heif.heif_context_read_from_memory(context, file);
  if (message !== 'Success') throw new Error(message);
  const handle = heif.heif_js_context_get_primary_image_handle(context);
  if ('message' in handle) throw new Error(handle.message);
  try {
    const bits = heif._heif_image_handle_get_luma_bits_per_pixel(handle.$$.ptr);
    const warnings = heifWarnings('HEIC', file, heif.heif_context_get_number_of_top_level_images(context));
    const metadata = { ...readMetadata(heif, handle.$$.ptr), ...heifColour(file, bits), warnings };
    return {
      rasters: [await readPixels(heif, handle, bits)],
      metadata: metadata.icc ? { ...metadata, cicp: undefined } : metadata,
    };
  } finally {
    heif.heif_image_handle_release(handle);
  }
}

export const heic: Format = {
  name: 'HEIC',
  extensions: ['.heic', '.heif', '.hif'],
  recognises: (bytes) => /he[iv][cxms]|mif1/.test(brandsOf(bytes)),
  async decode(bytes) {
    if (!/hei[cxms]|mif1/.test(brandsOf(bytes)))
      unsupported('This HEIC file is a sequence. Split it into frames first.');
    const { default: heif } = await importOptional<{ default: Libheif }>('libheif-js', 'HEIC', '/wasm-bundle.js');
    const context = heif.heif_context_alloc();
    try {
      return await readPrimary(heif, context, bytes);
    } catch (cause) {
      if (cause instanceof DenoiseError) throw cause;
      damaged('HEIC', messageOf(cause).split('\n')[0].replace(/\.$/, ''), cause);
    } finally {
      heif.heif_context_free(context);
    }
  },
};
