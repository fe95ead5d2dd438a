// A Y4M stream, from a file or standard input to a file or standard output, a frame at a time.
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { DenoiseError } from '../errors.js';
import { samplesLike, type Raster } from '../raster/raster.js';
import { ioError, readOpening, writeWhole } from '../node/disk.js';
import { hasText } from '../formats/bytes.js';
import { encodeFrame, Y4M_MAGIC, Y4mReader, type Plane, type Y4mHeader } from '../formats/y4m.js';
import type { Request } from './request.js';
import { openFilter, type Outcome } from './filters.js';

export async function isMovie(input: string): Promise<boolean> {
  return input === '-' || /\.y4m$/i.test(input) || hasText(await readOpening(input), 0, Y4M_MAGIC);
}

/** Visits each pixel of each plane at luma's size, with its index in an interleaved picture and in the plane. */
function forEachSample(
  planes: readonly Plane[],
  [across, down]: Y4mHeader['subsampling'],
  visit: (at: number, band: number, sample: number) => void,
): void {
  const [{ width, height }] = planes;
  planes.forEach((plane, band) => {
    const [stepX, stepY] = band === 0 ? [1, 1] : [across, down];
    for (let y = 0; y < height; y++) {
      const row = Math.floor(y / stepY) * plane.width;
      for (let x = 0; x < width; x++) visit((y * width + x) * planes.length + band, band, row + Math.floor(x / stepX));
    }
  });
}

/** The temporal filter sees luma and chroma together, so chroma is repeated out to full size and averaged back. */
async function filterTogether(
  planes: readonly Plane[],
  { subsampling }: Y4mHeader,
  filter: (picture: Raster) => Promise<Raster>,
): Promise<Plane[]> {
  const [{ width, height }] = planes;
  const data = new Float32Array(width * height * planes.length);
  forEachSample(planes, subsampling, (at, band, sample) => (data[at] = planes[band].data[sample]));
  const result = (await filter({ data, width, height, channels: planes.length })).data;
  const [sums, counts] = [0, 1].map(() => planes.map((plane) => new Float32Array(plane.data.length)));
  forEachSample(planes, subsampling, (at, band, sample) => {
    sums[band][sample] += result[at];
    counts[band][sample]++;
  });
  return planes.map((plane, band) => {
    const most = 256 ** plane.data.BYTES_PER_ELEMENT - 1;
    const means = samplesLike(plane.data, plane.data.length);
    sums[band].forEach((sum, at) => (means[at] = Math.min(Math.max(Math.round(sum / counts[band][at]), 0), most)));
    return { ...plane, data: means };
  });
}

async function* readChunks(input: string): AsyncGenerator<Uint8Array> {
  try {
    yield* input === '-' ? process.stdin : createReadStream(input);
  } catch (cause) {
    throw ioError('read', input, cause);
  }
}

/** Returns how the last frame's luma went, with the time for all the frames. */
export async function denoiseMovie(input: string, output: string, request: Request): Promise<Outcome> {
  const reader = new Y4mReader(readChunks(input));
  const header = await reader.header();
  const filter = await openFilter(request, header.subsampling[0] * header.subsampling[1]);
  let last: Outcome | undefined;
  let [total, changed] = [0, false];
  const run = async (picture: Raster, isLuma = true): Promise<Raster> => {
    const outcome = await filter.run(picture);
    total += outcome.timings.total;
    changed ||= !outcome.unchanged;
    if (isLuma) last = outcome;
    return outcome.image;
  };
  async function* encoded(): AsyncGenerator<Uint8Array> {
    yield header.line;
    for await (const { line, planes } of reader.frames(header)) {
      const colour = planes.slice(0, 3);
      const results = request.temporal ? await filterTogether(colour, header, run) : [];
      if (!request.temporal) for (const plane of colour) results.push((await run(plane, plane === colour[0])) as Plane);
      yield encodeFrame(header, { line, planes: [...results, ...planes.slice(3)] });
    }
    if (!last) throw new DenoiseError('invalid-input', 'The Y4M stream has no frames.');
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
  return { ...last!, unchanged: changed ? undefined : last!.unchanged, timings: { total } };
}
