// A video's display matrix, which turns or mirrors it. ffmpeg's own options for it differ from version to version, and
// before 6.0 cannot set it on a track that is being encoded.
import { open, type FileHandle } from 'node:fs/promises';
import { textOf, viewOf } from '../../formats/bytes.js';
import { damaged } from '../../formats/limits.js';
import type { Movie } from './probe.js';

/** Nine fixed-point numbers, as MP4 stores them. ffprobe shows none for the identity. */
export function displayMatrix({ video }: Movie): number[] | undefined {
  const text = video.side_data_list?.find(({ displaymatrix }) => displaymatrix)?.displaymatrix;
  const matrix = `${text}`.replace(/\w+:/g, '').match(/-?\d+/g)?.map(Number);
  if (matrix?.length !== 9) return undefined;
  const [a, b, , c, d] = matrix;
  return b === 0 && c === 0 && a > 0 && d > 0 ? undefined : matrix;
}

/** Where the contents of the first box of a type start, among the boxes that start at `at`. */
async function findBox(file: FileHandle, at: number, type: string): Promise<number> {
  for (const header = new Uint8Array(16); (await file.read(header, 0, 16, at)).bytesRead === 16;) {
    const isLarge = viewOf(header).getUint32(0) === 1;
    if (textOf(header, 4, 8) === type) return at + (isLarge ? 16 : 8);
    at += Math.max(isLarge ? Number(viewOf(header).getBigUint64(8)) : viewOf(header).getUint32(0), 8);
  }
  damaged('MP4', `it has no ${type} box`);
}

/** Sets the matrix of the first track of an MP4 or MOV file. */
export async function writeDisplayMatrix(path: string, matrix: readonly number[]): Promise<void> {
  const file = await open(path, 'r+');
  try {
    let at = 0;
    for (const type of ['moov', 'trak', 'tkhd']) at = await findBox(file, at, type);
    const [version] = (await file.read(new Uint8Array(1), 0, 1, at)).buffer;
    const bytes = new Uint8Array(36);
    matrix.forEach((value, index) => viewOf(bytes).setInt32(4 * index, value));
    await file.write(bytes, 0, bytes.length, at + (version === 1 ? 52 : 40));
  } finally {
    await file.close();
  }
}
