// Writes WebAssembly SIMD from TypeScript. A kernel is an ordinary function that runs once, to emit its instructions, so
// its own loops and arrays unroll into registers, as a shader's constants do. Opcodes are those of WebAssembly 2.0.
import type { Kernel } from './task.js';

type Code = readonly number[];

function unsigned(value: number): Code {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

const [I32, F32, V128] = [0x7f, 0x7d, 0x7b];
const [BLOCK, LOOP, IF, END, BRANCH_IF, GET, SET, EMPTY] = [0x02, 0x03, 0x04, 0x0b, 0x0d, 0x20, 0x21, 0x40];
const simd = (opcode: number): Code => [0xfd, ...unsigned(opcode)];
const place = (offset: number): Code => [0, ...unsigned(offset)];

/** An expression. It is computed wherever it is used, unless it is kept by `Body.let`. */
abstract class Value {
  constructor(readonly code: Code) {}
}

type IntLike = Int | number;
const int = (value: IntLike): Code => (typeof value === 'number' ? [0x41, ...signed(value)] : value.code);

/** A signed 32-bit integer, a truth, or an address in bytes. */
export class Int extends Value {
  declare readonly kind: 'int';
  static of = (value: IntLike): Int => new Int(int(value));
  private with(opcode: number, other: IntLike): Int {
    return new Int([...this.code, ...int(other), opcode]);
  }
  plus = (other: IntLike): Int => this.with(0x6a, other);
  minus = (other: IntLike): Int => this.with(0x6b, other);
  times = (other: IntLike): Int => this.with(0x6c, other);
  and = (other: IntLike): Int => this.with(0x71, other);
  equals = (other: IntLike): Int => this.with(0x46, other);
  differs = (other: IntLike): Int => this.with(0x47, other);
  below = (other: IntLike): Int => this.with(0x48, other);
  above = (other: IntLike): Int => this.with(0x4a, other);
  select = (yes: IntLike, no: IntLike): Int => new Int([...int(yes), ...int(no), ...this.code, 0x1b]);
  min = (other: IntLike): Int => this.below(other).select(this, other);
  max = (other: IntLike): Int => this.above(other).select(this, other);
  trailingZeros = (): Int => new Int([...this.code, 0x68]);

  // What lies `offset` bytes after this address.
  int = (offset = 0): Int => new Int([...this.code, 0x28, ...place(offset)]);
  vector = (offset = 0, bytes = 4): Vec => new Vec([...this.code, ...simd(0), ...place(offset)], bytes);
  /** One float in every lane. */
  splat = (offset = 0, bytes = 4): Vec =>
    new Vec([...this.code, ...simd(bytes === 4 ? 9 : 10), ...place(offset)], bytes);
}

type VecLike = Vec | number;

/** Four f32, or two f64. Doubles have only sums, differences and products. */
export class Vec extends Value {
  constructor(
    code: Code,
    readonly bytes = 4,
  ) {
    super(code);
  }

  static of(value: VecLike, bytes = 4): Vec {
    if (typeof value !== 'number') return value;
    const lanes = new (bytes === 4 ? Float32Array : Float64Array)(16 / bytes).fill(value);
    return new Vec([...simd(12), ...new Uint8Array(lanes.buffer)], bytes);
  }
  private with(opcode: number, other: VecLike): Vec {
    return new Vec([...this.code, ...Vec.of(other, this.bytes).code, ...simd(opcode)], this.bytes);
  }
  plus = (other: VecLike): Vec => this.with(this.bytes === 4 ? 228 : 240, other);
  minus = (other: VecLike): Vec => this.with(this.bytes === 4 ? 229 : 241, other);
  times = (other: VecLike): Vec => this.with(this.bytes === 4 ? 230 : 242, other);
  over = (other: VecLike): Vec => this.with(231, other);
  min = (other: VecLike): Vec => this.with(234, other);
  max = (other: VecLike): Vec => this.with(235, other);
  /** A mask, with all the bits of a lane set where it holds. */
  below = (other: VecLike): Vec => this.with(67, other);
  and = (mask: Vec): Vec => this.with(78, mask);
  /** A bit for each lane of a mask. */
  bits = (): Int => new Int([...this.code, ...simd(164)]);
  /** Times 2 to the power of the integers in the low bits of `powers`. */
  scaled = (powers: Vec): Vec => this.with(174, new Vec([...powers.code, ...int(23), ...simd(171)]));
  /** Lanes 0 to 3 are this vector's, and 4 to 7 the other's. */
  shuffle(other: Vec, ...lanes: number[]): Vec {
    const picks = lanes.flatMap((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte));
    return new Vec([...this.code, ...other.code, ...simd(13), ...picks]);
  }
}

export const total = (terms: readonly Vec[]): Vec => terms.reduce((sum, term) => sum.plus(term));

/** A kernel's statements. */
export class Body {
  readonly code: number[] = [];
  readonly locals: number[] = [];

  constructor(private readonly parameters: number) {}

  /** A variable, with its first value. */
  let(value: IntLike): Int;
  let(value: Vec): Vec;
  let(value: IntLike | Vec): Int | Vec {
    const get = [GET, ...unsigned(this.parameters + this.locals.push(value instanceof Vec ? V128 : I32) - 1)];
    const variable = value instanceof Vec ? new Vec(get, value.bytes) : new Int(get);
    this.set<Int | Vec>(variable, value instanceof Vec ? value : Int.of(value));
    return variable;
  }

  set<Kind extends Int | Vec>(variable: Kind, value: Kind): void {
    this.code.push(...value.code, SET, ...variable.code.slice(1));
  }

  add(variable: Int, step: IntLike): void;
  add(variable: Vec, step: Vec): void;
  add(variable: Int | Vec, step: IntLike | Vec): void {
    this.set<Int | Vec>(variable, variable.plus(step as Int & Vec));
  }

  store(address: Int, value: IntLike | Vec, offset = 0): void {
    const store = value instanceof Vec ? [...value.code, ...simd(11)] : [...int(value), 0x36];
    this.code.push(...address.code, ...store, ...place(offset));
  }

  storeFirstLane(address: Int, value: Vec): void {
    this.code.push(...address.code, ...value.code, ...simd(value.bytes === 4 ? 90 : 91), ...place(0), 0);
  }

  copy(to: Int, from: Int, bytes: IntLike): void {
    this.code.push(...to.code, ...from.code, ...int(bytes), 0xfc, 10, 0, 0);
  }

  clear(to: Int, bytes: IntLike): void {
    this.code.push(...to.code, ...int(0), ...int(bytes), 0xfc, 11, 0);
  }

  if(condition: Int, then: () => void): void {
    this.code.push(...condition.code, IF, EMPTY);
    then();
    this.code.push(END);
  }

  while(condition: Int, repeat: () => void): void {
    this.code.push(BLOCK, EMPTY, ...condition.equals(0).code, BRANCH_IF, 0, LOOP, EMPTY);
    repeat();
    this.code.push(...condition.code, BRANCH_IF, 0, END, END);
  }

  /** Returns the counter, which has then reached `to` or passed it. */
  for(from: IntLike, to: IntLike, step: IntLike, repeat: (counter: Int) => void): Int {
    const [counter, end] = [this.let(from), this.let(to)];
    this.while(counter.below(end), () => {
      repeat(counter);
      this.add(counter, step);
    });
    return counter;
  }
}

const list = (items: readonly Code[]): Code => [...unsigned(items.length), ...items.flat()];
const sized = (code: Code): Code => [...unsigned(code.length), ...code];
const text = (name: string): Code => sized([...name].map((letter) => letter.charCodeAt(0)));

/**
 * A module that imports `host.memory` and exports one function, `run`. `key` must tell it from every other kernel.
 * Its parameters are the integers and then the floats, which the body sees in every lane.
 */
export function kernel<IntName extends string, FloatName extends string = never>(
  key: string,
  { ints, floats = [] }: { ints: readonly IntName[]; floats?: readonly FloatName[] },
  write: (body: Body, values: Record<IntName, Int> & Record<FloatName, Vec>) => void,
): Kernel<NoInfer<IntName | FloatName>> {
  const assemble = (): Uint8Array<ArrayBuffer> => {
    const body = new Body(ints.length + floats.length);
    const values = Object.fromEntries([
      ...ints.map((name, at) => [name, new Int([GET, at])]),
      ...floats.map((name, at) => [name, body.let(new Vec([GET, ints.length + at, ...simd(19)]))]),
    ]);
    write(body, values);
    const sections: [id: number, entry: Code][] = [
      [1, [0x60, ...sized([...ints.map(() => I32), ...floats.map(() => F32)]), 0]],
      [2, [...text('host'), ...text('memory'), 2, 0, 0]],
      [3, [0]],
      [7, [...text('run'), 0, 0]],
      [10, sized([...list(body.locals.map((type) => [1, type])), ...body.code, END])],
    ];
    const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
    return Uint8Array.from([...header, ...sections.flatMap(([id, entry]) => [id, ...sized(list([entry]))])]);
  };
  return { key, parameters: [...ints, ...floats], assemble };
}
