// A DICOM series on the disk: a folder with a file for each slice.
import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { DenoiseError } from '../errors.js';
import { isDicom, readDataset } from '../formats/dicom/dataset.js';
import { cutSlices, findVolumes, placeOf, stackSlices, type Place } from '../formats/dicom/series.js';
import { TAG } from '../formats/dicom/tags.js';
import type { FileContents, Written } from '../formats/format.js';
import { checkLimits } from '../formats/limits.js';
import type { Settings } from '../formats/writing.js';
import { formatFor } from './codecs/index.js';
import { ioError, makeFolder, readBytes, readOpening } from './disk.js';
import { openFile, saveFile } from './storage.js';

/** Undefined if the file is not DICOM. One that is damaged passes for an image, so that reading it says what is wrong. */
export async function inspectDicom(path: string): Promise<{ isImage: boolean; place?: Place } | undefined> {
  if (!isDicom(await readOpening(path))) return undefined;
  try {
    const dataset = await readDataset(await readBytes(path));
    return { isImage: dataset.elements.has(TAG.rows), place: placeOf(dataset) };
  } catch (error) {
    if (!(error instanceof DenoiseError)) throw error;
    return { isImage: true };
  }
}

/** Each list of files, in order, becomes a raster. */
export async function openVolumes(volumes: readonly (readonly string[])[]): Promise<FileContents> {
  const opened = volumes.map((): (FileContents & { name: string })[] => []);
  let bytes = 0;
  for (const [at, paths] of volumes.entries())
    for (const path of paths) {
      const file = await openFile(path, { axes: 'zyx' });
      checkLimits(1, 1, (bytes += file.rasters[0].data.byteLength));
      opened[at].push({ ...file, name: basename(path) });
    }
  return stackSlices(opened);
}

export async function openSeries(folder: string): Promise<FileContents> {
  const names = await readdir(folder).catch((cause: unknown) => Promise.reject(ioError('read', folder, cause)));
  const [images, others] = [[] as { path: string; place?: Place }[], [] as string[]];
  for (const name of names.filter((each) => !each.startsWith('.')).sort()) {
    const found = await inspectDicom(join(folder, name));
    if (found?.isImage) images.push({ path: join(folder, name), place: found.place });
    else others.push(name);
  }
  if (images.length === 0)
    throw new DenoiseError('io', `Cannot read ${folder}: it is a folder, and has no DICOM images.`);
  const { rasters, metadata } = await openVolumes(findVolumes(images).map((volume) => volume.map(({ path }) => path)));
  const note =
    others.length > 0 ? [`${others.length} file(s) in the folder, such as ${others[0]}, are not DICOM images.`] : [];
  return { rasters, metadata: { ...metadata, warnings: [...metadata.warnings!, ...note] } };
}

/** Each slice keeps its file's name. */
export async function saveSeries(
  folder: string,
  { rasters, metadata }: FileContents,
  settings: Settings,
): Promise<Written> {
  const [slices, format] = [cutSlices(rasters, metadata.series!), formatFor('.dcm')];
  slices.forEach((slice) => format.check(slice));
  await makeFolder(folder);
  const warnings = new Set(metadata.warnings);
  for (const slice of slices)
    for (const warning of (await saveFile(join(folder, slice.name), format, slice, settings)).warnings)
      warnings.add(warning);
  return { warnings: [...warnings] };
}
