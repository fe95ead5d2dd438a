// Reads a stream of bytes piece by piece, holding no more than the piece.
import { concat } from './bytes.js';

export class ChunkReader {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private pending: Uint8Array = new Uint8Array(0);

  constructor(source: AsyncIterable<Uint8Array>) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  /** At least the next `count` bytes, unless the stream ends first. They stay to be read. */
  async peek(count: number): Promise<Uint8Array> {
    while (this.pending.length < count && (await this.refill()));
    return this.pending;
  }

  /** With its newline, unless the stream ends or the line is too long. */
  async line(longest: number): Promise<Uint8Array> {
    while (!this.pending.includes(10) && this.pending.length < longest && (await this.refill()));
    return new Uint8Array(this.take(Math.min(this.pending.indexOf(10) + 1 || longest, longest)));
  }

  /** False if the stream ends first. */
  async fill(bytes: Uint8Array): Promise<boolean> {
    for (let filled = 0; filled < bytes.length;) {
      if (this.pending.length === 0 && !(await this.refill())) return false;
      const part = this.take(bytes.length - filled);
      bytes.set(part, filled);
      filled += part.length;
    }
    return true;
  }

  private async refill(): Promise<boolean> {
    const { done, value } = await this.chunks.next();
    if (!done) this.pending = this.pending.length > 0 ? concat([this.pending, value]) : value;
    return !done;
  }

  private take(count: number): Uint8Array {
    const taken = this.pending.subarray(0, count);
    this.pending = this.pending.subarray(count);
    return taken;
  }
}
