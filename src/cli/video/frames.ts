// Denoises a video's frames, which come as planes.
import type { Plane } from '../../formats/y4m.js';
import { samplesLike, type Raster, type Samples } from '../../raster/raster.js';
import { openFilter, type Outcome, type PictureFilter } from '../filters.js';
import type { Request } from '../request.js';

export interface Layout {
  readonly bits: number;
  /** The pixels that share a sample of chroma, across and down. */
  readonly subsampling: readonly [number, number];
  /** The planes are red, green and blue, and not luma and chroma. */
  readonly isRgb?: boolean;
  readonly isInterlaced: boolean;
}

/** Interleaves the planes into `data`, with chroma repeated out to luma's size. */
function join(planes: readonly Plane[], [across, down]: Layout['subsampling'], data: Samples): Raster {
  const [{ width, height }, channels] = [planes[0], planes.length];
  for (const [band, { data: samples, width: pitch, height: rows }] of planes.entries()) {
    const [shiftX, shiftY] = band === 0 ? [0, 0] : [Math.log2(across) | 0, Math.log2(down) | 0];
    for (let y = 0, at = band; y < height; y++) {
      // A field may have one row of chroma too few.
      const row = Math.min(y >> shiftY, rows - 1) * pitch;
      for (let x = 0; x < width; x++, at += channels) data[at] = samples[row + (x >> shiftX)];
    }
  }
  return { data, width, height, channels };
}

/** The reverse of `join`: each sample becomes the mean of the pixels that share it. */
function split({ data, width, height, channels }: Raster, planes: readonly Plane[], layout: Layout): void {
  const most = 2 ** layout.bits - 1;
  for (const [band, { data: samples, width: pitch, height: rows }] of planes.entries()) {
    const [across, down] = band === 0 ? [1, 1] : layout.subsampling;
    for (let row = 0, at = 0; row < rows; row++) {
      const top = row * down;
      const bottom = Math.min(top + down, height);
      for (let left = 0; left < pitch * across; left += across, at++) {
        const right = Math.min(left + across, width);
        let sum = 0;
        for (let y = top; y < bottom; y++)
          for (let x = left; x < right; x++) sum += data[(y * width + x) * channels + band];
        const mean = sum / ((bottom - top) * (right - left));
        samples[at] = mean > 0 ? (mean < most ? mean + 0.5 : most) : 0;
      }
    }
  }
}

function takeField({ data, width, height }: Plane, parity: number): Plane {
  const rows = (height + 1 - parity) >> 1;
  const field = samplesLike(data, width * rows);
  for (let row = 0, at = parity * width; row < rows; row++, at += 2 * width)
    field.set(data.subarray(at, at + width), row * width);
  return { data: field, width, height: rows, channels: 1 };
}

function putField({ data, width, height }: Plane, parity: number, frame: Plane): void {
  for (let row = 0; row < height; row++)
    frame.data.set(data.subarray(row * width, (row + 1) * width), (2 * row + parity) * width);
}

export class FrameFilter {
  private readonly filters: PictureFilter[] = [];
  private last?: Outcome;
  private milliseconds = 0;
  private hasChanged = false;
  private readonly warnings = new Set<string>();

  constructor(
    private readonly request: Request,
    private readonly layout: Layout,
  ) {}

  /** Overwrites the planes with the result. A fourth is alpha, and is left alone. */
  async next(planes: readonly Plane[]): Promise<void> {
    const colour = planes.slice(0, 3);
    if (!this.layout.isInterlaced || colour.some(({ height }) => height < 2)) return this.filter(colour, 0);
    // The upper fields are one video and the lower ones another, so their order in time does not matter.
    for (const parity of [0, 1]) {
      const fields = colour.map((plane) => takeField(plane, parity));
      await this.filter(fields, parity);
      fields.forEach((field, band) => putField(field, parity, colour[band]));
    }
  }

  /** How the last frame's luma went, with the time for all the frames. Undefined if there were none. */
  outcome(): Outcome | undefined {
    const { last, hasChanged, milliseconds: total, warnings } = this;
    return (
      last && {
        ...last,
        unchanged: hasChanged ? undefined : last.unchanged,
        timings: { total },
        warnings: [...warnings],
      }
    );
  }

  destroy(): void {
    for (const filter of this.filters) filter.destroy();
  }

  private async filter(planes: readonly Plane[], parity: number): Promise<void> {
    const { request, layout } = this;
    const { subsampling, isRgb } = layout;
    // Only the temporal filter has a history, which each field needs its own of.
    const filter = (this.filters[request.temporal ? parity : 0] ??= await openFilter(
      request,
      isRgb ? undefined : subsampling[0] * subsampling[1],
    ));
    const run = async (picture: Raster, isLuma = true): Promise<Raster> => {
      const outcome = await filter.run(picture);
      this.milliseconds += outcome.timings.total;
      this.hasChanged ||= !outcome.unchanged;
      for (const warning of outcome.warnings ?? []) this.warnings.add(warning);
      if (isLuma) this.last = outcome;
      return outcome.image;
    };
    if (!request.temporal && !isRgb) {
      for (const plane of planes) split(await run(plane, plane === planes[0]), [plane], layout);
      return;
    }
    const length = planes[0].data.length * planes.length;
    const data = request.temporal ? new Float32Array(length) : samplesLike(planes[0].data, length);
    split(await run(join(planes, subsampling, data)), planes, layout);
  }
}
