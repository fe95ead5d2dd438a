// A file of weights, and the description that is stored with them. docs/training.md gives the format.
import { DenoiseError, describe, typeName } from '../errors.js';
import { crc32 } from '../math/crc32.js';
import { isNumber, isObject, rule, type Rule } from '../options.js';
import { demand } from '../graph/node.js';
import { parseObject, readSafetensors, refuseWeights, type Tensor } from './safetensors.js';

/** The bytes of a safetensors file that `training/` wrote. */
export type Weights = Uint8Array | ArrayBuffer;

/** @internal */
export const weightsRule = rule('the bytes of a safetensors file, as a Uint8Array or an ArrayBuffer', (value) =>
  ['Uint8Array', 'ArrayBuffer'].includes(typeName(value)),
);

/** @internal */
export interface Model {
  /** The channels that it takes at once. */
  readonly bands: 1 | 3;
  readonly checksum: number;
  /** By role. They are checked as they are built. */
  readonly networks: Record<string, unknown>;
  tensor(name: unknown): Tensor;
  /** An entry of the description. */
  setting<Value = number>(name: string, accepted: Rule, fallback?: Value): Value;
}

const FORMAT_VERSIONS: unknown[] = ['1', '2'];

/** @internal */
export function readModel(weights: Weights, method: string): Model {
  const { metadata, tensors, body } = readSafetensors(ArrayBuffer.isView(weights) ? weights : new Uint8Array(weights));
  if (metadata.format !== 'webgpu-denoise')
    refuseWeights('describe no network of this library. Make them with training/');
  if (!FORMAT_VERSIONS.includes(metadata.version)) {
    throw new DenoiseError(
      'unsupported',
      `These weights have format ${describe(metadata.version)}, and this release reads '1' and '2'. Update webgpu-denoise.`,
    );
  }
  const description = parseObject(metadata.model);
  const checksum = crc32(body, crc32(new TextEncoder().encode(metadata.model as string)));
  if (metadata.crc32 !== `${checksum}`) refuseWeights('are damaged: their checksum is wrong. Download them again');
  if (description.method !== method) refuseWeights(`are for ${describe(description.method)}, not for '${method}'`);
  for (const [name, { data }] of tensors)
    if (!data.every(isNumber)) refuseWeights(`hold NaN or infinity in ${name}. Train again`);
  const { bands, networks } = description;
  demand((bands === 1 || bands === 3) && isObject(networks), 'their description is incomplete');
  return {
    bands,
    checksum,
    networks,
    tensor(name) {
      const tensor = tensors.get(name as string);
      demand(tensor, `there is no tensor ${describe(name)}`);
      return tensor;
    },
    setting<Value>(name: string, { accepts, expected }: Rule, fallback?: Value): Value {
      demand(
        description[name] === undefined ? fallback !== undefined : accepts(description[name]),
        `${name} is not ${expected}`,
      );
      return (description[name] ?? fallback) as Value;
    },
  };
}
