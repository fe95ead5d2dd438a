// NUT, ffmpeg's own container, with one stream of raw video. Unlike Y4M it has a timestamp for each frame. Only enough
// is parsed to find the frames' samples, and all else passes through as it came.
import { ChunkReader } from './chunks.js';
import { damaged } from './limits.js';

const SIGNATURE_BYTES = 25;
/** A packet starts with N and a letter for its kind, in a code of 8 bytes. Any other byte starts a frame. */
const [PACKET, MAIN, STREAM] = [...'NMS'].map((letter) => letter.charCodeAt(0));
const LONGEST_HEADER = 64;
/** Longer packets have a checksum after their length, and longer frames never have their start left out. */
const SHORT = 4096;
const FLAG = { time: 8, stream: 16, size: 32, checksum: 64, reserved: 128, elision: 1024, match: 2048, coded: 4096 };

/** What the first byte of a frame stands for. */
interface FrameCode {
  flags: number;
  step: number;
  size: number;
  reserved: number;
  elision: number;
}

export interface NutFrame {
  /** Everything since the last frame's samples. */
  readonly before: readonly Uint8Array[];
  readonly width: number;
  readonly height: number;
  readonly samples: Uint8Array<ArrayBuffer>;
  /** How many of the samples' first bytes are implied by `before`, and must not be written. */
  readonly elided: number;
}

/** Numbers of 7 bits to a byte. */
class Fields {
  constructor(
    private readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  number(): number {
    for (let value = 0; this.at < this.bytes.length;) {
      const byte = this.bytes[this.at++];
      value = 128 * value + (byte & 127);
      if (byte < 128) return value;
    }
    damaged('NUT', 'a header is cut short');
  }

  numbers(count: number): number[] {
    return Array.from({ length: count }, () => this.number());
  }

  string(): Uint8Array {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

function readMain(fields: Fields): { codes: FrameCode[]; elisions: Uint8Array[] } {
  if (fields.number() > 3) fields.number();
  const [, , timeBases] = fields.numbers(3);
  fields.numbers(2 * timeBases);
  const codes: FrameCode[] = [];
  for (let [step, elision] = [1, 0]; codes.length < 256;) {
    const flags = fields.number();
    const given = fields.numbers(fields.number());
    [step, elision] = [given[1] ?? step, given[7] ?? elision];
    const [, , , size = 0, reserved = 0, count = step - size] = given;
    for (let at = 0; at < count; at++) {
      const code = { flags, step, size: size + at, reserved, elision };
      codes.push(...(codes.length === PACKET ? [code, code] : [code]));
    }
  }
  return { codes, elisions: [new Uint8Array(0), ...Array.from({ length: fields.number() }, () => fields.string())] };
}

function readSize(fields: Fields): number[] {
  fields.numbers(2);
  fields.string();
  fields.numbers(5);
  fields.string();
  return fields.numbers(2);
}

function readFrameHeader(fields: Fields, code: FrameCode): FrameCode {
  const flags = code.flags & FLAG.coded ? code.flags ^ fields.number() : code.flags;
  const [, , steps = 0, , elision = code.elision, reserved = code.reserved] = (
    ['stream', 'time', 'size', 'match', 'elision', 'reserved'] as const
  ).map((name) => (flags & FLAG[name] ? fields.number() : undefined));
  fields.numbers(reserved);
  if (flags & FLAG.checksum) fields.at += 4;
  const size = code.size + steps * code.step;
  return { ...code, size, elision: size > SHORT ? 0 : elision };
}

/** What follows the last frame, which can only be an index, is left out. */
export async function* readNut(source: AsyncIterable<Uint8Array>): AsyncGenerator<NutFrame> {
  const reader = new ChunkReader(source);
  const read = async (bytes: Uint8Array): Promise<Uint8Array> =>
    (await reader.fill(bytes)) ? bytes : damaged('NUT', 'it is cut short');
  let before = [await read(new Uint8Array(SIGNATURE_BYTES))];
  let [main, width, height] = [undefined as ReturnType<typeof readMain> | undefined, 0, 0];
  for (let next; (next = await reader.peek(LONGEST_HEADER)).length > 0;) {
    if (next[0] === PACKET) {
      const fields = new Fields(next, 8);
      const length = fields.number();
      const start = fields.at + (length > SHORT ? 4 : 0);
      const packet = await read(new Uint8Array(start + length));
      if (packet[1] === MAIN) main = readMain(new Fields(packet, start));
      if (packet[1] === STREAM) [width, height] = readSize(new Fields(packet, start));
      before.push(packet);
      continue;
    }
    if (!main) damaged('NUT', 'it has no header');
    const fields = new Fields(next, 1);
    const { size, elision } = readFrameHeader(fields, main.codes[next[0]]);
    before.push(await read(new Uint8Array(fields.at)));
    const [samples, implied] = [new Uint8Array(size), main.elisions[elision]];
    samples.set(implied);
    await read(samples.subarray(implied.length));
    yield { before, width, height, samples, elided: implied.length };
    before = [];
  }
}
