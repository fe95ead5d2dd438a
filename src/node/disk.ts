// Reading and writing bytes, with typed errors and no partial files.
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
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
  for (const path of temporaries) rmSync(path, { force: true });
}

/** Fills a temporary file, and only then gives that the path's name. */
export async function writeWhole(path: string, parts: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<void> {
  const temporary = join(dirname(path), `.${randomUUID()}.part`);
  if (temporaries.size === 0) process.on('exit', discardTemporaries);
  temporaries.add(temporary);
  try {
    await writeFile(temporary, parts, { flush: true });
    await rename(temporary, path);
  } catch (cause) {
    await rm(temporary, { force: true }).catch(() => {});
    throw ioError('write', path, cause);
  } finally {
    temporaries.delete(temporary);
    if (temporaries.size === 0) process.off('exit', discardTemporaries);
  }
}

export async function makeFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true }).catch((cause: unknown) => Promise.reject(ioError('create', path, cause)));
}
