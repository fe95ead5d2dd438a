let table: Int32Array | undefined;

/** The checksum of zlib and PNG. `earlier` continues one. */
export function crc32(bytes: Uint8Array, earlier = 0): number {
  table ??= Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
    return value;
  });
  let remainder = ~earlier;
  for (let at = 0; at < bytes.length; at++) remainder = (remainder >>> 8) ^ table[(remainder ^ bytes[at]) & 255];
  return ~remainder >>> 0;
}
