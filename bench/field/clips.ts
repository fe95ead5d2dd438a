// Y4M files for the video rows of `npm run field`: reading them, spoiling them and scoring them.
import { execFileSync } from 'node:child_process';
import { createReadStream, writeFileSync } from 'node:fs';
import { encodeFrame, Y4mReader, type Plane, type Y4mFrame, type Y4mHeader } from '../../src/formats/y4m.js';
import { normalStream } from '../../src/math/random.js';
import { mean, sum } from '../../src/math/statistics.js';
import { mirror } from '../../src/raster/border.js';

export interface Clip {
  readonly header: Y4mHeader;
  readonly frames: readonly Y4mFrame[];
}

export async function readClip(path: string): Promise<Clip> {
  const reader = new Y4mReader(createReadStream(path));
  const [header, frames] = [await reader.header(), [] as Y4mFrame[]];
  for await (const frame of reader.frames(header)) frames.push(frame);
  return { header, frames };
}

export function writeClip(path: string, { header, frames }: Clip): string {
  writeFileSync(path, Buffer.concat([header.line, ...frames.map(encodeFrame)]));
  return path;
}

export function ffmpeg(input: string, options: string[], output: string): string {
  execFileSync('ffmpeg', ['-v', 'error', '-y', '-i', input, ...options, output]);
  return output;
}

/** Noise of unit deviation, blurred by a Gaussian of some radius. */
function noiseFor({ width, height }: Plane, radius: number, normal: () => number): Float32Array {
  const white = Float32Array.from({ length: width * height }, normal);
  if (radius === 0) return white;
  const taps = [-3, -2, -1, 0, 1, 2, 3].map((step) => Math.exp(-((step / radius) ** 2) / 2));
  const blur = (values: Float32Array, indexOf: (x: number, y: number, step: number) => number): Float32Array =>
    values.map((_, at) =>
      taps.reduce((total, tap, step) => total + tap * values[indexOf(at % width, Math.floor(at / width), step - 3)], 0),
    );
  const across = blur(white, (x, y, step) => y * width + mirror(x + step, width));
  const size = sum(taps.map((tap) => tap * tap));
  return blur(across, (x, y, step) => mirror(y + step, height) * width + x).map((value) => value / size);
}

/** Adds noise to each plane of 8-bit 4:2:0. Its deviation depends on the luma, from 0 to 1. */
export function spoil({ header, frames }: Clip, radius: number, sigmaAt: (luma: number) => number): Clip {
  const normal = normalStream(1);
  const noisy = frames.map(({ line, planes }) => ({
    line,
    planes: planes.map((plane, band) => {
      const [noise, step, [luma]] = [noiseFor(plane, radius, normal), band > 0 ? 2 : 1, planes];
      const lumaAt = (at: number): number =>
        luma.data[step * (Math.floor(at / plane.width) * luma.width + (at % plane.width))];
      const values = Uint8ClampedArray.from(plane.data, (value, at) => value + sigmaAt(lumaAt(at) / 255) * noise[at]);
      return { ...plane, data: Uint8Array.from(values) };
    }),
  }));
  return { header, frames: noisy };
}

/** Each frame's mean squared error, over its first so many planes and between two shares of their height. */
export function errorsOf(clean: Clip, result: Clip, planes: number, [from, to] = [0, 1]): number[] {
  return clean.frames.map((frame, time) => {
    let [total, count] = [0, 0];
    frame.planes.slice(0, planes).forEach(({ data, width, height }, band) => {
      const other = result.frames[time].planes[band].data;
      for (let at = Math.round(from * height) * width; at < Math.round(to * height) * width; at++, count++)
        total += (data[at] - other[at]) ** 2;
    });
    return total / count;
  });
}

export const decibels = (errors: number[]): number => Math.min(10 * Math.log10(255 ** 2 / mean(errors)), 60);
