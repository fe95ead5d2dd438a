// Deflate, by the streams that browsers and Node both have. 'deflate' is zlib's framing.
import { messageOf } from '../errors.js';
import { concat } from './bytes.js';
import { damaged } from './limits.js';

/** A stream transforms all that it is handed at once, and deflate can expand a thousand times. */
const SLICE_BYTES = 2 ** 16;

/** Fills `output` until the stream ends, or has given more than `most` bytes. */
async function pump(
  input: readonly Uint8Array[],
  stream: GenericTransformStream,
  output: Uint8Array[],
  most = Infinity,
): Promise<void> {
  const [writer, reader] = [stream.writable.getWriter(), stream.readable.getReader()];
  const feed = async (): Promise<void> => {
    for (const part of input)
      for (let at = 0; at < part.length; at += SLICE_BYTES) await writer.write(part.subarray(at, at + SLICE_BYTES));
    await writer.close();
  };
  // The reader meets the same errors.
  feed().catch(() => {});
  for (let length = 0; length <= most; length += output.at(-1)!.length) {
    const { done, value } = await reader.read();
    if (done) return;
    output.push(value);
  }
  await reader.cancel().catch(() => {});
}

export async function deflate(parts: readonly Uint8Array[], kind: CompressionFormat = 'deflate'): Promise<Uint8Array> {
  const output: Uint8Array[] = [];
  await pump(parts, new CompressionStream(kind), output);
  return concat(output);
}

/** More than `most` bytes come back if there are more, though not all of them. `format` is for the error message. */
export async function inflate(
  format: string,
  bytes: Uint8Array,
  most: number,
  kind: CompressionFormat = 'deflate',
): Promise<Uint8Array> {
  const output: Uint8Array[] = [];
  await pump([bytes], new DecompressionStream(kind), output, most).catch((cause: unknown) =>
    damaged(format, `its compressed data cannot be unpacked (${messageOf(cause) || 'no reason given'})`, cause),
  );
  return concat(output);
}

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** The first few kilobytes of a file as it is once unzipped. The file may be cut short. */
export async function unzipOpening(bytes: Uint8Array): Promise<Uint8Array> {
  const output: Uint8Array[] = [];
  await pump([bytes], new DecompressionStream('gzip'), output, 2880).catch(() => {});
  return concat(output);
}
