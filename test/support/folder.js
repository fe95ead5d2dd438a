import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** A folder that lasts for one test file, as a function from names to paths. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'webgpu-denoise-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...names) => join(folder, ...names);
}
