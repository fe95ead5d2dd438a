// Small helpers for plain byte arrays, which work wherever the library does.

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export const viewOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView =>
  new DataView(buffer, byteOffset, byteLength);

export function concat(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** A character for each code. TextDecoder would change some: its 'latin1' is Windows-1252. */
export function textOf(codes: Uint8Array | Uint16Array, from = 0, to = codes.length): string {
  const [end, step] = [Math.min(to, codes.length), 8192];
  let text = '';
  for (let at = from; at < end; at += step)
    text += String.fromCharCode.apply(null, codes.subarray(at, Math.min(at + step, end)) as unknown as number[]);
  return text;
}

/** A byte for each character. */
export function latin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export const hasText = (bytes: Uint8Array, at: number, text: string): boolean =>
  textOf(bytes, at, at + text.length) === text;

/** A copy with the bytes of each word of `size` reversed. */
export function swapBytes(bytes: Uint8Array, size: number): Uint8Array {
  const copy = new Uint8Array(bytes.length);
  const last = size - 1;
  for (let at = 0; at < bytes.length; at++) copy[at] = bytes[at ^ last];
  return copy;
}
