// YUV4MPEG2: a line of header, then frames of uncompressed planes, each after a line of its own.
import { DenoiseError } from '../errors.js';
import type { Raster } from '../raster/raster.js';
import { bytesOf, concat, textOf } from './bytes.js';
import { ChunkReader } from './chunks.js';

export const Y4M_MAGIC = 'YUV4MPEG2';
const LONGEST_LINE = 4096;
const LONGEST_SIDE = 16384;
/** The pixels that share a sample of chroma, across and down. */
const SUBSAMPLING: Record<string, readonly [number, number]> = {
  420: [2, 2],
  422: [2, 1],
  411: [4, 1],
  444: [1, 1],
  mono: [1, 1],
};

export type Plane = Raster<Uint8Array | Uint16Array>;

export interface Y4mHeader {
  /** The line as it came, which is written back unchanged. */
  readonly line: Uint8Array;
  readonly bits: number;
  readonly subsampling: readonly [number, number];
  /** Its frames, or some of them, are two fields from different times. */
  readonly isInterlaced: boolean;
  /** The sizes of luma, then of any chroma, then of any alpha. */
  readonly planes: readonly (readonly [number, number])[];
}

export interface Y4mFrame {
  readonly line: Uint8Array;
  readonly planes: readonly Plane[];
}

function refuse(problem: string): never {
  throw new DenoiseError('invalid-input', problem);
}

function parseHeader(line: Uint8Array): Y4mHeader {
  const fields = new Map(
    textOf(line)
      .trim()
      .split(' ')
      .slice(1)
      .map((field) => [field[0], field.slice(1)]),
  );
  const [width, height] = ['W', 'H'].map((name) => Number(fields.get(name)));
  if (![width, height].every((side) => Number.isInteger(side) && side >= 1 && side <= LONGEST_SIDE))
    refuse(`The Y4M header must give a width and a height from 1 to ${LONGEST_SIDE}.`);
  const space = fields.get('C') ?? '420';
  const [, layout, suffix, depth = '8'] =
    /^(420|422|411|444|mono)(jpeg|mpeg2|paldv|alpha|p?(9|1[0-6]))?$/.exec(space) ?? [];
  if (!layout)
    throw new DenoiseError(
      'unsupported',
      `The Y4M colour space ${space} is unknown. Convert it to yuv420p or yuv444p.`,
    );
  const subsampling = SUBSAMPLING[layout];
  const luma = [width, height] as const;
  const chroma = [Math.ceil(width / subsampling[0]), Math.ceil(height / subsampling[1])] as const;
  const planes =
    layout === 'mono' ? [luma] : suffix === 'alpha' ? [luma, chroma, chroma, luma] : [luma, chroma, chroma];
  return { line, bits: Number(depth), subsampling, isInterlaced: /^[tbm]/.test(fields.get('I') ?? ''), planes };
}

/** Reads a stream a frame at a time, holding no more than that. */
export class Y4mReader {
  private readonly chunks: ChunkReader;

  constructor(source: AsyncIterable<Uint8Array>) {
    this.chunks = new ChunkReader(source);
  }

  async header(): Promise<Y4mHeader> {
    const line = await this.chunks.line(LONGEST_LINE);
    if (line.length === 0) refuse('The stream is empty.');
    if (!textOf(line).startsWith(`${Y4M_MAGIC} `) || line.at(-1) !== 10)
      refuse('The stream is not Y4M. With ffmpeg, pass -f yuv4mpegpipe.');
    return parseHeader(line);
  }

  async *frames({ bits, planes: sizes }: Y4mHeader): AsyncGenerator<Y4mFrame> {
    for (let line, count = 1; (line = await this.chunks.line(LONGEST_LINE)).length > 0; count++) {
      if (!/^FRAME( .*)?\n$/.test(textOf(line))) refuse(`Frame ${count} of the Y4M stream does not start with FRAME.`);
      const planes: Plane[] = [];
      for (const [width, height] of sizes) {
        const data = bits > 8 ? new Uint16Array(width * height) : new Uint8Array(width * height);
        if (!(await this.chunks.fill(new Uint8Array(data.buffer))))
          refuse(`The Y4M stream ends in the middle of frame ${count}.`);
        planes.push({ data, width, height, channels: 1 });
      }
      yield { line, planes };
    }
  }
}

export const encodeFrame = ({ line, planes }: Y4mFrame): Uint8Array =>
  concat([line, ...planes.map(({ data }) => bytesOf(data))]);
