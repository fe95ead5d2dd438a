// Text as spreadsheets save it, decoded so that it can be encoded back to the same bytes.
import { bytesOf, latin1, swapBytes, textOf } from '../bytes.js';
import { damaged } from '../limits.js';

/** 'latin1' stands for any legacy code page: it keeps every byte, and digits are the same in all of them. */
export type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'latin1';

function utf16Order(bytes: Uint8Array): Encoding | undefined {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf16be';
  return undefined;
}

/** A byte-order mark stays at the start of the text. */
export function decodeText(bytes: Uint8Array): { text: string; encoding: Encoding } {
  const encoding = utf16Order(bytes);
  if (encoding) {
    if (bytes.length % 2) damaged('UTF-16', 'it ends inside a character');
    const { buffer } = encoding === 'utf16be' ? swapBytes(bytes, 2) : new Uint8Array(bytes);
    return { text: textOf(new Uint16Array(buffer)), encoding };
  }
  try {
    return { text: new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes), encoding: 'utf8' };
  } catch {
    return { text: textOf(bytes), encoding: 'latin1' };
  }
}

export function encodeText(text: string, encoding: Encoding): Uint8Array {
  if (encoding === 'utf8') return new TextEncoder().encode(text);
  if (encoding === 'latin1') return latin1(text);
  const bytes = bytesOf(new Uint16Array(text.length).map((_, at) => text.charCodeAt(at)));
  return encoding === 'utf16be' ? swapBytes(bytes, 2) : bytes;
}

export function isText(bytes: Uint8Array): boolean {
  const opening = bytes.subarray(0, Math.min(bytes.length - (bytes.length % 2), 1024));
  const { text } = decodeText(opening);
  const controls = [...text].filter((letter) => letter < ' ' && !'\t\n\r'.includes(letter));
  return controls.length <= 1 + 0.03 * text.length;
}
