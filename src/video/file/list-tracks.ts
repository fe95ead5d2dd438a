// Every track that a file's header lists. mediabunny passes over all but sound and video, without saying so.

export interface ListedTrack {
  readonly id: number;
  readonly kind: string;
}

/** An MP4 box or a Matroska element: its name, and where its contents lie. */
interface Part {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/** Reads the header of a part, which lies at `at` in the file and at the start of `bytes`. */
type ReadHeader = (bytes: Uint8Array, at: number) => Part;

const LONGEST_HEADER = 16;

const bytesOf = async (file: Blob, start: number, end: number): Promise<Uint8Array> =>
  new Uint8Array(await file.slice(start, end).arrayBuffer());
const bigEndian = (bytes: Uint8Array): number => bytes.reduce((total, byte) => 256 * total + byte, 0);
const ascii = (bytes: Uint8Array): string => String.fromCharCode(...bytes);

/** The parts at the end of a path of names, inside `parent`. */
async function* find(file: Blob, read: ReadHeader, path: string[], parent?: Part): AsyncGenerator<Part> {
  const end = Math.min(parent?.end ?? Infinity, file.size);
  for (let at = parent?.start ?? 0; at < end;) {
    const part = read(await bytesOf(file, at, at + LONGEST_HEADER), at);
    if (part.start > Math.min(part.end, end)) return;
    if (part.name === path[0] && path.length === 1) yield part;
    else if (part.name === path[0]) yield* find(file, read, path.slice(1), part);
    at = part.end;
  }
}

async function first(parts: AsyncGenerator<Part>): Promise<Part | undefined> {
  for await (const part of parts) return part;
}

/** The start of a part's contents, which is where its numbers are. */
const headOf = async (file: Blob, part?: Part): Promise<Uint8Array> =>
  part ? bytesOf(file, part.start, Math.min(part.end, part.start + 24)) : new Uint8Array();

const readBox: ReadHeader = (bytes, at) => {
  const size = bigEndian(bytes.subarray(0, 4));
  // 1 means that a longer size follows, and 0 that the box runs to the end.
  const end = at + (size === 1 ? bigEndian(bytes.subarray(8, 16)) : size || Infinity);
  return { name: ascii(bytes.subarray(4, 8)), start: at + (size === 1 ? 16 : 8), end };
};

const HANDLERS = new Map([
  ['vide', 'video'],
  ['soun', 'sound'],
  ['tmcd', 'timecode'],
  ['text', 'subtitles or chapters'],
  ...['sbtl', 'subt', 'subp', 'clcp'].map((name) => [name, 'subtitles'] as const),
]);

export async function listMp4Tracks(file: Blob): Promise<ListedTrack[]> {
  const tracks: ListedTrack[] = [];
  const movie = await first(find(file, readBox, ['moov']));
  for await (const track of movie ? find(file, readBox, ['trak'], movie) : []) {
    const header = await headOf(file, await first(find(file, readBox, ['tkhd'], track)));
    const handler = await headOf(file, await first(find(file, readBox, ['mdia', 'hdlr'], track)));
    // The ID follows two times, which version 1 stores in 64 bits.
    const at = header[0] === 1 ? 20 : 12;
    tracks.push({
      id: bigEndian(header.subarray(at, at + 4)),
      kind: HANDLERS.get(ascii(handler.subarray(8, 12))) ?? 'data',
    });
  }
  return tracks;
}

const readElement: ReadHeader = (bytes, at) => {
  // The leading zeros of an ID or a size give its length.
  const lengthAt = (index: number): number => Math.clz32(bytes[index]) - 23;
  const idLength = lengthAt(0);
  const length = lengthAt(idLength);
  const mask = 0xff >> length;
  const size = bytes.slice(idLength, idLength + length).map((byte, index) => (index ? byte : byte & mask));
  const isUnknown = size.every((byte, index) => byte === (index ? 0xff : mask));
  const start = at + idLength + length;
  return {
    name: bigEndian(bytes.subarray(0, idLength)).toString(16),
    start,
    end: isUnknown ? Infinity : start + bigEndian(size),
  };
};

const [SEGMENT, TRACKS, TRACK_ENTRY, TRACK_NUMBER, TRACK_TYPE] = ['18538067', '1654ae6b', 'ae', 'd7', '83'];
const TRACK_TYPES = new Map([
  [1, 'video'],
  [2, 'sound'],
  [17, 'subtitles'],
]);

export async function listMatroskaTracks(file: Blob): Promise<ListedTrack[]> {
  const tracks: ListedTrack[] = [];
  const list = await first(find(file, readElement, [SEGMENT, TRACKS]));
  for await (const entry of list ? find(file, readElement, [TRACK_ENTRY], list) : []) {
    const field = async (name: string): Promise<number> =>
      bigEndian(await headOf(file, await first(find(file, readElement, [name], entry))));
    tracks.push({ id: await field(TRACK_NUMBER), kind: TRACK_TYPES.get(await field(TRACK_TYPE)) ?? 'data' });
  }
  return tracks;
}
