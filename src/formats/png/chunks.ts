// A PNG file is a signature and then chunks: a length, a type, contents and a checksum. They are passed around whole.
import { crc32 } from '../../math/crc32.js';
import { concat, latin1, textOf, viewOf } from '../bytes.js';

export const SIGNATURE = '\x89PNG\r\n\x1a\n';

const checksumOf = (chunk: Uint8Array): number => crc32(chunk.subarray(4, -4));

export const isIntact = (chunk: Uint8Array): boolean => checksumOf(chunk) === viewOf(chunk).getUint32(chunk.length - 4);
export const typeOf = (chunk: Uint8Array): string => textOf(chunk, 4, 8);
export const contentsOf = (chunk: Uint8Array): Uint8Array => chunk.subarray(8, -4);

export function findContents(chunks: readonly Uint8Array[], type: string): Uint8Array | undefined {
  const chunk = chunks.find((each) => typeOf(each) === type);
  return chunk && contentsOf(chunk);
}

/** The whole chunks, up to and including IEND. */
export function chunksOf(file: Uint8Array): Uint8Array[] {
  const chunks = [];
  for (let at = SIGNATURE.length, end; at + 12 <= file.length; at = end) {
    end = at + 12 + viewOf(file).getUint32(at);
    if (end > file.length) break;
    chunks.push(file.subarray(at, end));
    if (typeOf(chunks.at(-1)!) === 'IEND') break;
  }
  return chunks;
}

export function makeChunk(type: string, ...parts: Uint8Array[]): Uint8Array {
  const chunk = concat([new Uint8Array(4), latin1(type), ...parts, new Uint8Array(4)]);
  viewOf(chunk).setUint32(0, chunk.length - 12);
  viewOf(chunk).setUint32(chunk.length - 4, checksumOf(chunk));
  return chunk;
}
