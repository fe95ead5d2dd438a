// A Y4M stream, from a file or standard input to a file or standard output, a frame at a time.
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { DenoiseError } from '../../errors.js';
import { encodeFrame, Y4mReader } from '../../formats/y4m.js';
import { ioError, writeWhole } from '../../node/disk.js';
import type { Outcome } from '../filters.js';
import { statOf } from '../inputs.js';
import type { Request } from '../request.js';
import { FrameFilter } from './frames.js';

async function* readChunks(input: string): AsyncGenerator<Uint8Array> {
  try {
    yield* input === '-' ? process.stdin : createReadStream(input);
  } catch (cause) {
    throw ioError('read', input, cause);
  }
}

export async function denoiseY4m(
  input: string,
  output: string,
  request: Request,
  onProgress?: (done: number) => void,
): Promise<Outcome> {
  const reader = new Y4mReader(readChunks(input));
  const header = await reader.header();
  const filter = new FrameFilter(request, header);
  const size = Number(statOf(input)?.size ?? 0) || Infinity;
  async function* encoded(): AsyncGenerator<Uint8Array> {
    yield header.line;
    let done = header.line.length;
    for await (const frame of reader.frames(header)) {
      await filter.next(frame.planes);
      const bytes = encodeFrame(frame);
      onProgress?.((done += bytes.length) / size);
      yield bytes;
    }
    if (!filter.outcome()) throw new DenoiseError('invalid-input', 'The Y4M stream has no frames.');
  }
  try {
    if (output !== '-') await writeWhole(output, encoded());
    else {
      await pipeline(encoded, process.stdout, { end: false }).catch((cause: unknown) => {
        throw ioError('write', 'standard output', cause);
      });
    }
  } finally {
    filter.destroy();
  }
  return filter.outcome()!;
}
