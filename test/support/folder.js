import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** A folder that lasts for one test file, as a function from names to paths. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'webgpu-denoise-'));
  // A server or a browser may still be writing as it shuts down.
  afterAll(() => rm(folder, { recursive: true, force: true, maxRetries: 10 }));
  return (...names) => join(folder, ...names);
}
