// Between a file on the disk and its contents.
import type { FileContents, ReadOptions, WritableFormat, Written } from '../formats/format.js';
import { encodeFile, type Settings } from '../formats/writing.js';
import { catalogue, extensionOf } from './codecs/index.js';
import { readBytes, writeWhole } from './disk.js';

export async function openFile(path: string, options: ReadOptions): Promise<FileContents> {
  return catalogue.decode(await readBytes(path), options, path);
}

export async function saveFile(
  path: string,
  format: WritableFormat,
  contents: FileContents,
  settings?: Settings,
): Promise<Written> {
  const { parts, warnings } = await encodeFile(format, extensionOf(path) ?? '', contents, settings);
  await writeWhole(path, parts);
  return { warnings };
}
