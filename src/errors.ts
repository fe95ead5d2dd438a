/**
 * Why a call failed.
 *
 * - `invalid-input`: the data or file is malformed.
 * - `invalid-option`: an option is unknown or out of range.
 * - `unsupported`: the data is sound, but this method, format or platform cannot take it.
 * - `no-gpu`: a GPU was required and none was found.
 * - `device-lost`: the GPU was reset or its device destroyed.
 * - `out-of-memory`: the host or the GPU could not hold the job.
 * - `gpu-error`: WebGPU refused a shader or a command.
 * - `destroyed`: the denoiser or filter was used after `destroy()`.
 * - `io`: a file could not be read or written.
 */
export type ErrorCode =
  | 'invalid-input'
  | 'invalid-option'
  | 'unsupported'
  | 'no-gpu'
  | 'device-lost'
  | 'out-of-memory'
  | 'gpu-error'
  | 'destroyed'
  | 'io';

/**
 * Every failure of this library. An aborted call rejects with its signal's reason instead, as `fetch` does.
 *
 * @example
 * if (error instanceof DenoiseError && error.code === 'out-of-memory') offerASmallerSize();
 */
export class DenoiseError extends Error {
  override readonly name = 'DenoiseError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A value as an error message should quote it. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`;
  if (Array.isArray(value) && value.length <= 8) return `[${value.map(describe).join(', ')}]`;
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value ? `an object of type ${typeName(value)}` : String(value);
}

/** The built-in name of a value's type. Unlike `instanceof`, it holds across frames and workers. */
export function typeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/**
 * Handles the failure to fetch something that is loaded on demand.
 * @internal
 */
export function loadFailure(what: string): (cause: unknown) => never {
  return (cause) => {
    const remedy = "Check the connection, and that all of the app's files are deployed.";
    throw new DenoiseError('io', `Cannot load ${what} (${messageOf(cause)}). ${remedy}`, { cause });
  };
}
