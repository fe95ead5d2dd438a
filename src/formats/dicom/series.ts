// DICOM files of one slice each, which together are volumes.
import type { Raster } from '../../raster/raster.js';
import { checkLengths, joinArray, lengthsOf, nameLengths } from '../axes.js';
import type { FileContents, Metadata } from '../format.js';
import { unsupported } from '../limits.js';
import { numbersAt, shortAt, textAt, type Dataset } from './dataset.js';
import { rescaleOf } from './pixels.js';
import { TAG } from './tags.js';

/** For each raster, its slices. */
type SeriesLayout = NonNullable<Metadata['series']>;
type Slice = SeriesLayout[number][number];

export interface Place {
  /** The same for slices that may be in one volume. */
  readonly stack: string;
  /** In millimetres, along the slices' normal. */
  readonly position: number;
  readonly number: number;
}

/** Undefined for a file that has several frames, or does not say where it lies. */
export function placeOf(header: Dataset): Place | undefined {
  const [corner, axes] = [numbersAt(header, TAG.position), numbersAt(header, TAG.orientation)];
  if (corner.length !== 3 || axes.length !== 6 || numbersAt(header, TAG.frames)[0] > 1) return undefined;
  const normal = [0, 1, 2].map(
    (at) => axes[(at + 1) % 3] * axes[3 + ((at + 2) % 3)] - axes[(at + 2) % 3] * axes[3 + ((at + 1) % 3)],
  );
  const stack = [
    ...[TAG.series, TAG.imageType, TAG.echo, TAG.timePoint, TAG.photometric].map((tag) => textAt(header, tag)),
    ...[TAG.rows, TAG.columns, TAG.samples, TAG.bitsAllocated, TAG.signed].map((tag) => shortAt(header, tag)),
    ...axes.map((cosine) => Math.round(100 * cosine)),
  ].join();
  const position = Math.round(1000 * normal.reduce((total, part, at) => total + part * corner[at], 0)) / 1000;
  return Number.isFinite(position) ? { stack, position, number: numbersAt(header, TAG.number)[0] || 0 } : undefined;
}

/** Sorts files into volumes. Where positions repeat, as in a time series, each repetition is a volume. */
export function findVolumes<File extends { place?: Place }>(files: readonly File[]): File[][] {
  const [visits, keys] = [new Map<string, number>(), new Map<File, string>()];
  for (const file of files.filter(({ place }) => place).sort((a, b) => a.place!.number - b.place!.number)) {
    const spot = `${file.place!.stack} ${file.place!.position}`;
    visits.set(spot, (visits.get(spot) ?? 0) + 1);
    keys.set(file, `${file.place!.stack} ${visits.get(spot)}`);
  }
  const volumes = new Map<string | File, File[]>();
  for (const file of files) {
    const key = keys.get(file) ?? file;
    if (!volumes.get(key)?.push(file)) volumes.set(key, [file]);
  }
  return [...volumes.values()].map((volume) => volume.sort((a, b) => a.place!.position - b.place!.position));
}

/** Whether a stored value means the same in every slice. In PET, each slice has a scale of its own. */
const isUniform = (layout: SeriesLayout): boolean =>
  new Set(layout.flat().map(({ metadata }) => [rescaleOf(metadata.dicom!.header), metadata.noData].join())).size === 1;

/** Samples stay as stored if they mean the same throughout. Otherwise they are real values, with NaN for padding. */
export function stackSlices(volumes: readonly (readonly (FileContents & { name: string })[])[]): FileContents {
  const series = volumes.map((files) => files.map(({ name, metadata }) => ({ name, metadata })));
  const uniform = isUniform(series);
  const rasters = volumes.map((files): Raster => {
    const slices = files.flatMap(({ rasters, metadata: { dicom, noData } }) => {
      if (uniform) return rasters;
      const [slope, intercept] = rescaleOf(dicom!.header);
      const real = (value: number): number => (value === noData ? NaN : value * slope + intercept);
      return rasters.map((raster) => ({ ...raster, data: new Float64Array(raster.data).map(real) }));
    });
    const { width, height, channels } = slices[0];
    checkLengths(
      nameLengths('zyxc', [slices.length, height, width, channels]),
      uniform ? files[0].metadata.element! : 'f8',
    );
    return { data: joinArray(slices, 'tzyxc', lengthsOf(slices)), width, height, depth: slices.length, channels };
  });
  const all = series.flat().map(({ metadata }) => metadata);
  const { noData, native } = uniform ? all[0] : { noData: undefined, native: ['the DICOM header'] };
  return {
    rasters,
    metadata: {
      format: 'dcm',
      noData,
      native,
      series,
      warnings: [...new Set(all.flatMap(({ warnings = [] }) => warnings))],
    },
  };
}

/** The contents of each file again. */
export function cutSlices(rasters: readonly Raster[], series: SeriesLayout): (FileContents & { name: string })[] {
  const framesIn = ({ metadata }: Slice): number => metadata.dicom!.kind.frames;
  const depths = series.map((slices) => slices.reduce((total, slice) => total + framesIn(slice), 0));
  if (rasters.map(({ depth = 1 }) => depth).join() !== depths.join())
    unsupported('The DICOM series in the metadata has another number of slices. Leave the metadata out.');
  const uniform = isUniform(series);
  return series.flatMap((slices, volume) => {
    const { data, width, height, channels } = rasters[volume];
    let end = 0;
    return slices.map((slice) => {
      const { dicom, noData = 0 } = slice.metadata;
      const [slope, intercept] = rescaleOf(dicom!.header);
      const own = data.subarray(end, (end += width * height * channels * framesIn(slice)));
      const stored = uniform
        ? own
        : new Float64Array(own).map((value) => (Number.isNaN(value) ? noData : (value - intercept) / slope));
      return { ...slice, rasters: [{ data: stored, width, height, depth: framesIn(slice), channels }] };
    });
  });
}
