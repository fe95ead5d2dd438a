import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';

/**
 * Narrow models in format 1, which must open in every release. Each was made by
 * `python3 -m training NAME --width 0.2 --steps N`, for N of 1,000 to 2,500: `cnn` and `blind-spot` with `--grey`, and
 * the latter with `--add-noise 5 50`.
 */
export const miniature = (name) => readFileSync(`test/fixtures/models/${name}.safetensors`);

/** A copy of some weights with their description changed, and a checksum to match. */
export function redescribed(bytes, change, metadata = {}) {
  const end = 8 + Number(bytes.readBigUInt64LE());
  const header = JSON.parse(bytes.toString('utf8', 8, end));
  const description = JSON.parse(header.__metadata__.model);
  change(description);
  const model = JSON.stringify(description);
  const checksum = crc32(bytes.subarray(end), crc32(model));
  Object.assign(header.__metadata__, { model, crc32: `${checksum}` }, metadata);
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(text.length)).buffer), text, bytes.subarray(end)]);
}
