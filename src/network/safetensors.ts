// The safetensors container: the length of a JSON header, the header, and then the samples.
import { getFloat16 } from '@petamoriken/float16';
import { DenoiseError } from '../errors.js';
import { isObject } from '../options.js';

export interface Tensor {
  readonly shape: readonly number[];
  readonly data: Float32Array<ArrayBuffer>;
}

export interface Safetensors {
  readonly metadata: Record<string, unknown>;
  readonly tensors: ReadonlyMap<string, Tensor>;
  /** All the samples, as they are stored. */
  readonly body: Uint8Array;
}

const WIDTHS: Record<string, number | undefined> = { I8: 1, F16: 2, F32: 4 };

export function refuseWeights(problem: string): never {
  throw new DenoiseError('invalid-input', `These weights ${problem}.`);
}

export function parseObject(text: unknown): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text as string);
    if (isObject(value)) return value;
  } catch {
    // Refused below.
  }
  return refuseWeights('have a damaged header. Export or download them again');
}

function readTensor(name: string, entry: unknown, body: Uint8Array): Tensor {
  const { dtype, shape, data_offsets: offsets } = isObject(entry) ? entry : ({} as Record<string, unknown>);
  const width = WIDTHS[String(dtype)];
  if (typeof width !== 'number') refuseWeights(`store ${name} as ${String(dtype)}. Export them as F16 or F32`);
  const isCounts = (list: unknown, least: number): list is number[] =>
    Array.isArray(list) && list.every((each) => Number.isInteger(each) && each >= least);
  if (!isCounts(shape, 1) || !isCounts(offsets, 0))
    refuseWeights(`give no shape or place for ${name}. Export them again`);
  const length = shape.reduce((product, each) => product * each, 1);
  if (offsets[1] - offsets[0] !== width * length) refuseWeights(`give the wrong size for ${name}. Export them again`);
  if (offsets[1] > body.length) refuseWeights('are cut short. Download them again');
  const view = new DataView(body.buffer, body.byteOffset + offsets[0], width * length);
  const data = new Float32Array(length);
  for (let at = 0; at < length; at++)
    data[at] =
      width === 1 ? view.getInt8(at) : width === 2 ? getFloat16(view, 2 * at, true) : view.getFloat32(4 * at, true);
  return { shape, data };
}

export function readSafetensors(bytes: Uint8Array): Safetensors {
  const text = (from: number, to: number): string => new TextDecoder().decode(bytes.subarray(from, to));
  if (text(8, 9) !== '{') {
    if (/^\s*</.test(text(0, 64)))
      refuseWeights('are a web page, which servers send for a missing file. Check the URL');
    if (text(0, 64).includes('git-lfs')) refuseWeights('are a Git LFS pointer. Run git lfs pull');
    refuseWeights('are not a safetensors file. Pass the bytes of one that training/ wrote');
  }
  const end = 8 + Number(new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(0, true));
  if (end > bytes.length) refuseWeights('are cut short. Download them again');
  const { __metadata__: metadata, ...entries } = parseObject(text(8, end));
  const body = bytes.subarray(end);
  const tensors = new Map(Object.entries(entries).map(([name, entry]) => [name, readTensor(name, entry, body)]));
  // A kernel in 8 bits has a step for each of its outputs.
  for (const [name, { shape, data }] of tensors) {
    if ((entries[name] as { dtype: string }).dtype !== 'I8') continue;
    const steps = tensors.get(`${name}.step`)?.data;
    if (steps?.length !== shape[0]) refuseWeights(`store ${name} as I8 with no steps. Export them as F16 or F32`);
    for (let at = 0, each = data.length / shape[0]; at < data.length; at++) data[at] *= steps[Math.floor(at / each)];
  }
  return { metadata: isObject(metadata) ? metadata : {}, tensors, body };
}
