import type { Address, Task } from '../cpu/task.js';
import { DenoiseError } from '../errors.js';
import type { BufferSpec, Program, TextureSpec } from '../gpu/program.js';
import type { Work } from '../work.js';

/** Planes of one size. Their samples lie channel after channel. */
export interface Shape {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  /** The picture's pixels along each side of a sample. */
  readonly stride: number;
  /** How many pixels past its own a sample can depend on. */
  readonly reach: number;
}

/** Planes that are yet to be computed, with both ways to do so. Building one costs next to nothing. */
export interface Node extends Shape {
  readonly sources: readonly Node[];
  /** A rough count of arithmetic operations. */
  readonly cost: number;
  /** `result` arrives zeroed. */
  cpu(sources: Float32Array[], result: Float32Array): Work | void;
  /** Fetches its SIMD form, if it has one. */
  readonly simd?: () => Promise<SimdForm>;
  readonly gpu: ((program: Program, sources: BufferSpec[], result: BufferSpec) => void) | QuadForm | CellForm;
}

/** It must write all of `result`. */
export type SimdForm = (task: Task, sources: Address[], result: Address) => void;

/** A GPU form on array textures, four channels to a texel. It may do the work of its node's sources too, from theirs. */
export interface QuadForm {
  readonly kind: 'quads';
  readonly sources: readonly Node[];
  readonly format: TextureSpec['format'];
  record(program: Program, sources: TextureSpec[], result: TextureSpec): void;
}

/** A shuffle or an unshuffle by 2, which is only a copy between a buffer and a texture: a texel holds a cell. */
export interface CellForm {
  readonly kind: 'shuffle' | 'unshuffle';
  readonly sources: readonly [Node];
}

export const areaOf = ({ width, height }: Shape): number => width * height;
export const lengthOf = (shape: Shape): number => areaOf(shape) * shape.channels;

/** Only a graph that comes from a file of weights can fail to fit, so that is bad input. */
export function demand(holds: unknown, problem: string): asserts holds {
  if (!holds)
    throw new DenoiseError('invalid-input', `These weights cannot be run: ${problem}. Export or download them again.`);
}

/** The shape of a result that lies over all its sources, which must lie over each other. */
export function overlay(sources: readonly Shape[], channels = sources[0].channels): Shape {
  const [{ width, height, stride }] = sources;
  demand(
    sources.every((each) => each.width === width && each.height === height && each.stride === stride),
    'a layer joins planes of different sizes',
  );
  return { width, height, stride, channels, reach: Math.max(...sources.map(({ reach }) => reach)) };
}

/** Planes that the caller of a graph supplies. */
export function inputNode(width: number, height: number, channels: number): Node {
  return { width, height, channels, stride: 1, reach: 0, sources: [], cost: 0, cpu() {}, gpu() {} };
}
