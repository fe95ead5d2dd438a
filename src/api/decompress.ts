import { sharedEngine } from '../engine/shared.js';
import { perform, WHERE, type WhereOptions } from '../engine/where.js';
import { describe, typeName } from '../errors.js';
import type { Plan } from '../methods/method.js';
import { checkOptions } from '../options.js';
import type { Raster, Size } from '../raster/raster.js';
import { drive } from '../work.js';
import type { Shape } from '../graph/node.js';
import { constant } from '../graph/sources.js';
import { networkPlan } from '../methods/common/network-plan.js';
import { CODEBOOK, COMPRESSION, loadShipped } from '../network/shipped.js';
import { readBitstream, refuseBitstream } from '../methods/compression/bitstream.js';
import { Codec, type Decoding } from '../methods/compression/codec.js';
import { decodeSymbols } from '../methods/compression/entropy.js';
import { COMPRESSION_RULES, settle, type CompressionOptions } from '../methods/compression/options.js';

/** Options for `decompress`. */
export interface DecompressOptions extends CompressionOptions, WhereOptions {}

/** It takes no notice of its input, and gives each band in the model's units. */
function planDecoding(codec: Codec, symbols: Int16Array, units: readonly number[], decoding: Decoding): Plan {
  const { planes: channels, stride, size, least } = codec;
  const window = ({ width, height }: Shape, corner: Size): Float32Array<ArrayBuffer> =>
    new Float32Array(width * height * channels).map((_, at) => {
      const line = Math.floor(at / width);
      const row = Math.floor(line / height) * size[1] + corner[1] / stride + (line % height);
      return least + symbols[row * size[0] + corner[0] / stride + (at % width)];
    });
  return networkPlan({
    bands: units.length,
    basis: codec.basis(units),
    build({ width, height }, corner) {
      const shape = { width: width / stride, height: height / stride, channels, stride, reach: 0 };
      return [
        codec.decode(
          constant(shape, () => window(shape, corner)),
          corner,
          decoding,
        ),
      ];
    },
  });
}

/**
 * The picture in a bitstream from `compression()`, in the units of the data that it was made from, with no alpha.
 * The decoder and `perception` need not be the ones that were used then.
 *
 * @example
 * const picture = await decompress(bitstream, { decoder: 'diffusion', perception: 1 });
 */
export async function decompress(
  bitstream: Uint8Array | ArrayBuffer,
  options: DecompressOptions = {},
): Promise<Raster<Float32Array>> {
  const given = checkOptions('decompress', options, { ...COMPRESSION_RULES, ...WHERE });
  if (!['Uint8Array', 'ArrayBuffer'].includes(typeName(bitstream)))
    refuseBitstream(`expected a Uint8Array or an ArrayBuffer, not ${describe(bitstream)}`);
  const [header, payload] = readBitstream(ArrayBuffer.isView(bitstream) ? bitstream : new Uint8Array(bitstream));
  const [decoding, own] = settle(given, header.codebook);
  const model = own ?? (await loadShipped(header.codebook ? CODEBOOK : COMPRESSION, 'compression'));
  if (model.checksum !== header.model)
    refuseBitstream('the bitstream was made with other weights. Pass those as weights');

  const { backend, denoiser = sharedEngine(backend), signal, onProgress } = given;
  const { width, height, origins, units } = header;
  const codec = new Codec(model, header);
  const [symbols, data] = await perform(
    { denoiser, signal },
    false,
    async (_, checkpoint) =>
      [
        (await drive(
          decodeSymbols(payload, codec.planes, codec.size[0] * codec.size[1], codec.distributions),
          checkpoint,
        )) ?? refuseBitstream('the bitstream does not hold the picture that it describes'),
        new Float32Array(width * height * units.length),
      ] as const,
  );
  const method = { name: 'decompress', plan: () => planDecoding(codec, symbols, units, decoding) };
  const blank = { data, width, height, channels: units.length };
  const { image } = await denoiser.run(blank, { method, sigma: 1, signal, onProgress });
  image.data.forEach((value, at) => (data[at] = origins[at % units.length] + units[at % units.length] * value));
  return blank;
}
