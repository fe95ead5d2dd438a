import { DenoiseError } from '../../errors.js';
import { concat } from '../bytes.js';
import {
  integerField,
  integersOf,
  readDirectories,
  writeDirectories,
  type Directories,
  type Directory,
} from './directory.js';
import { SHARED_WITH_EXIF, TAG } from './tags.js';

/** The main directory, which is empty if there is no EXIF or it cannot be read. */
export function readExif(exif?: Uint8Array): { bigEndian: boolean; tags: Directory } {
  try {
    const { bigEndian, pages } = exif ? readDirectories(exif, 1) : { bigEndian: false, pages: [] };
    return { bigEndian, tags: pages[0] ?? new Map() };
  } catch (error) {
    if (!(error instanceof DenoiseError)) throw error;
    return readExif();
  }
}

export function exifOf({ bigEndian, pages: [first] }: Directories): Uint8Array | undefined {
  const shared = new Map([...first].filter(([tag]) => SHARED_WITH_EXIF.includes(tag)));
  return shared.size > 0 ? concat(writeDirectories({ bigEndian, pages: [shared] })) : undefined;
}

/** A copy that says that the pixels are upright already. */
export function withoutOrientation(exif: Uint8Array): Uint8Array {
  const copy = new Uint8Array(exif);
  const { bigEndian, tags } = readExif(copy);
  const field = tags.get(TAG.orientation);
  if (orientationOf(copy) > 1)
    (field!.value as Uint8Array).set(integerField(field!.type, [1], bigEndian).value as Uint8Array);
  return copy;
}

/** From 1, which is upright, to 8. */
export function orientationOf(exif?: Uint8Array): number {
  const { bigEndian, tags } = readExif(exif);
  const [orientation] = integersOf(tags.get(TAG.orientation), bigEndian);
  return orientation > 1 && orientation <= 8 ? orientation : 1;
}
