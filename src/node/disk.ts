// Reading and writing bytes, with typed errors and no partial files.
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { mkdir, mkdtemp, open, rename, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DenoiseError, messageOf } from '../errors.js';
import { checkFileSize } from '../formats/limits.js';

export function ioError(action: string, path: string, cause: unknown): DenoiseError {
  if (cause instanceof DenoiseError) return cause;
  const reason = messageOf(cause).replace(/^[A-Z0-9]+: ([^,]+),.*/s, '$1');
  return new DenoiseError('io', `Cannot ${action} ${path}: ${reason}.`, { cause });
}

export async function readBytes(path: string): Promise<Buffer> {
  let file;
  try {
    file = await open(path);
    checkFileSize((await file.stat()).size, path);
    return await file.readFile();
  } catch (cause) {
    throw ioError('read', path, cause);
  } finally {
    await file?.close();
  }
}

/** A file's first bytes, or none if it cannot be read. Reading from a position leaves a pipe untouched. */
export async function readOpening(path: string): Promise<Buffer> {
  const file = await open(path).catch(() => undefined);
  const read = await file?.read(Buffer.alloc(2048), 0, 2048, 0).catch(() => undefined);
  await file?.close();
  return read?.buffer.subarray(0, read.bytesRead) ?? Buffer.alloc(0);
}

const temporaries = new Set<string>();

function discardTemporaries(): void {
  for (const path of temporaries) rmSync(path, { force: true, recursive: true });
}

/** Removes `path` after `work`, or if the process exits first. */
async function withTemporary<Result>(path: string, work: (path: string) => Promise<Result>): Promise<Result> {
  if (temporaries.size === 0) process.on('exit', discardTemporaries);
  temporaries.add(path);
  try {
    return await work(path);
  } finally {
    await rm(path, { force: true, recursive: true }).catch(() => {});
    temporaries.delete(path);
    if (temporaries.size === 0) process.off('exit', discardTemporaries);
  }
}

export async function withScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const refuse = (cause: unknown): Promise<never> => Promise.reject(ioError('write in', tmpdir(), cause));
  return withTemporary(await mkdtemp(join(tmpdir(), 'webgpu-denoise-')).catch(refuse), work);
}

/** Has `fill` write a temporary file, and only then gives that the path's name. */
export function fillWhole<Result>(path: string, fill: (temporary: string) => Promise<Result>): Promise<Result> {
  return withTemporary(join(dirname(path), `.${randomUUID()}.part`), async (temporary) => {
    try {
      const result = await fill(temporary);
      await writeFile(temporary, '', { flag: 'r+', flush: true });
      await rename(temporary, path);
      return result;
    } catch (cause) {
      throw ioError('write', path, cause);
    }
  });
}

export const writeWhole = (path: string, parts: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<void> =>
  fillWhole(path, (temporary) => writeFile(temporary, parts));

export async function makeFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true }).catch((cause: unknown) => Promise.reject(ioError('create', path, cause)));
}
