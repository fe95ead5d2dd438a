// Text as spreadsheets save it, decoded so that it can be encoded back to the same bytes.
import { isUtf8 } from 'node:buffer';
import { damaged } from '../limits.js';

/** 'latin1' stands for any legacy code page: it keeps every byte, and digits are the same in all of them. */
export type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'latin1';

function encodingOf(bytes: Buffer): Encoding {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf16be';
  return isUtf8(bytes) ? 'utf8' : 'latin1';
}

/** A byte-order mark stays at the start of the text. */
export function decodeText(bytes: Buffer): { text: string; encoding: Encoding } {
  const encoding = encodingOf(bytes);
  if (encoding.startsWith('utf16') && bytes.length % 2) damaged('UTF-16', 'it ends inside a character');
  const text = encoding === 'utf16be' ? Buffer.from(bytes).swap16().toString('utf16le') : bytes.toString(encoding);
  return { text, encoding };
}

export function encodeText(text: string, encoding: Encoding): Buffer {
  return encoding === 'utf16be' ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, encoding);
}

export function isText(bytes: Buffer): boolean {
  const opening = bytes.subarray(0, Math.min(bytes.length - (bytes.length % 2), 1024));
  const { text } = decodeText(opening);
  const controls = [...text].filter((letter) => letter < ' ' && !'\t\n\r'.includes(letter));
  return controls.length <= 1 + 0.03 * text.length;
}
