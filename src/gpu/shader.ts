type Scalar = 'f32' | 'i32' | 'u32';

/** A .wgsl file with its reflection, as scripts/wgsl-plugin.js bundles it. */
export interface Shader {
  /** Its path under shaders/. */
  readonly name: string;
  readonly code: string;
  /** The binding index of each variable in group 0. */
  readonly bindings: Readonly<Record<string, number>>;
  /** The bytes per element of each binding that is an array of structs. */
  readonly strides?: Readonly<Record<string, number>>;
  readonly paramsSize: number;
  /** The byte offset and scalar type of each member of the uniform called `params`. */
  readonly params: Readonly<Record<string, readonly [number, Scalar]>>;
}

/** Replacements for a shader's module-level `const` values and `alias` types. */
export type Constants = Readonly<Record<string, number | boolean | string>>;

/** Values for `params`. Vectors and arrays of vec4 are given flat. */
export type Params = Readonly<Record<string, number | readonly number[]>>;

/** A constant array of f32. */
export function floatArray(values: readonly number[]): string {
  return `array(${values.map((value) => `${Math.fround(value)}f`).join()})`;
}

/** Evaluates a loop bound: a sum of products of integers and module-level constants. */
function evaluate(expression: string, code: string): number {
  const factor = (text: string): number => {
    if (/^\d+$/.test(text)) return Number(text);
    const definition = new RegExp(`const ${text}=([^;]+);`).exec(code);
    if (!definition) throw new Error(`Cannot unroll a loop bounded by ${expression}`);
    return evaluate(definition[1], code);
  };
  const terms = expression.replaceAll(' ', '').match(/[+-]?[^+-]+/g) ?? [];
  return terms.reduce((total, term) => {
    const factors = term.replace(/^[+-]/, '').split('*');
    return total + factors.reduce((product, text) => product * factor(text), term[0] === '-' ? -1 : 1);
  }, 0);
}

/**
 * Writes out each loop marked `// #unroll`. Arrays stay in registers only if every index is a constant, and WGSL has no
 * way to ask for that. The loop must read `for (var i = FROM; i < TO; i++)`, and must not `break` or `continue`.
 */
function unroll(code: string): string {
  for (let start; (start = code.lastIndexOf('#')) >= 0;) {
    const header = /^#for\(var (\w+)=([^;]+);\w+ ?<([^;]+);\w+\+\+\)\{/.exec(code.slice(start));
    if (!header) throw new Error(`Cannot unroll ${code.slice(start, start + 60)}`);
    const open = start + header[0].length;
    let close = open;
    for (let depth = 1; depth > 0; close++) depth += code[close] === '{' ? 1 : code[close] === '}' ? -1 : 0;
    let copies = '';
    for (let i = evaluate(header[2], code), end = evaluate(header[3], code); i < end; i++) {
      // `let`, not `const`: an index that is out of range in a branch never taken must not be a compile error.
      copies += `{let ${header[1]}=${i};${code.slice(open, close)}`;
    }
    code = code.slice(0, start) + copies + code.slice(close);
  }
  return code;
}

export function specialise(shader: Shader, constants: Constants): string {
  let { code } = shader;
  for (const [name, value] of Object.entries(constants)) {
    const declaration = new RegExp(`((?:const|alias) ${name}=)[^;]+`);
    if (!declaration.test(code)) throw new Error(`${shader.name} has no constant ${name}`);
    code = code.replace(declaration, `$1${value}`);
  }
  return unroll(code);
}

export function packParams(shader: Shader, params: Params): Uint8Array<ArrayBuffer> {
  const bytes = new ArrayBuffer(shader.paramsSize);
  const views = { f32: new Float32Array(bytes), i32: new Int32Array(bytes), u32: new Uint32Array(bytes) };
  for (const name in shader.params) {
    const [[offset, scalar], value] = [shader.params[name], params[name]];
    if (value === undefined) throw new Error(`${shader.name} needs the parameter ${name}`);
    if (typeof value === 'number') views[scalar][offset / 4] = value;
    else views[scalar].set(value, offset / 4);
  }
  return new Uint8Array(bytes);
}
