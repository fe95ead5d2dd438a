import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Raster } from '../../src/index.js';
import { readRaster, writeRaster } from '../../src/node/index.js';
import type { Peer } from './suite.js';

/** The system's own Python is the one that sees packages installed by apt. */
export const PYTHON = process.env.PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

/** Times Python's denoisers in a process that stays alive, so that its rounds can alternate with ours. */
export class Peers {
  private readonly folder = mkdtempSync(join(tmpdir(), 'peers-'));
  private readonly path = join(this.folder, 'input.npy');
  private readonly python = spawn(PYTHON, ['bench/peers.py'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  private readonly answers = createInterface(this.python.stdout)[Symbol.asyncIterator]();

  constructor() {
    // With no Python the answers simply end, and every peer reads as not installed.
    this.python.on('error', () => {});
    this.python.stdin.on('error', () => {});
  }

  setInput(raster: Raster): Promise<unknown> {
    return writeRaster(this.path, raster);
  }

  /** Milliseconds for one call, or NaN if the peer is not installed. */
  async time(peer: Peer, input: Raster): Promise<number> {
    if ('prepare' in peer) {
      const call = peer.prepare(input);
      const start = performance.now();
      await call();
      return performance.now() - start;
    }
    this.python.stdin.write(`${JSON.stringify({ ...peer, path: this.path })}\n`);
    return Number((await this.answers.next()).value);
  }

  /** What one of Python's peers makes of a picture, or undefined if it is not installed. */
  async apply(peer: { name: string; options: Record<string, unknown> }, input: Raster): Promise<Raster | undefined> {
    await this.setInput(input);
    const saving = { ...peer, save: true };
    return Number.isNaN(await this.time(saving, input)) ? undefined : readRaster(this.path);
  }

  close(): void {
    this.python.stdin.end();
    rmSync(this.folder, { recursive: true });
  }
}
