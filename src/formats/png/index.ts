// PNG's metadata, which is read from its chunks and spliced in around the pixels. A codec does the pixels.
import { DenoiseError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import type { Raster } from '../../raster/raster.js';
import { hasText, latin1 } from '../bytes.js';
import { checkPicture } from '../capacity.js';
import type { Metadata, WritableFormat } from '../format.js';
import { trailingWarning, unsupported } from '../limits.js';
import { deflate, inflate } from '../zlib.js';
import { chunksOf, contentsOf, findContents, isIntact, makeChunk, SIGNATURE, typeOf } from './chunks.js';

export interface PngCodec {
  decodePixels(file: Uint8Array): Promise<Raster>;
  /** A whole file. */
  encodePixels(raster: Raster): Promise<Uint8Array>;
}

/** What the codec or the common metadata covers, and hints about the stored pixels, which do not outlive them. */
const HANDLED = 'IHDR PLTE IDAT IEND tRNS iCCP eXIf sBIT bKGD hIST sPLT tIME iDOT'.split(' ');
const COLOUR = ['gAMA', 'cHRM', 'cICP', 'mDCV', 'cLLI'];
const TEXT = ['tEXt', 'zTXt', 'iTXt'];
const STILL_TRUE = [...COLOUR, 'sRGB', 'sCAL', 'pCAL', 'sTER'];
const XMP_KEYWORD = 'XML:com.adobe.xmp\0';
const MOST_METADATA_BYTES = 2 ** 26;

/** A last letter in lower case marks a chunk that holds whatever is done to the pixels. */
const isCarried = (type: string): boolean => /[a-z]$/.test(type) || STILL_TRUE.includes(type);
const isXmp = (chunk: Uint8Array): boolean => typeOf(chunk) === 'iTXt' && hasText(chunk, 8, XMP_KEYWORD);

/** Damage here should not cost the picture. */
async function unpack(bytes: Uint8Array, what: string, warnings: string[]): Promise<Uint8Array | undefined> {
  const unpacked = await inflate('PNG', bytes, MOST_METADATA_BYTES).catch((error: unknown) => {
    if (!(error instanceof DenoiseError)) throw error;
  });
  if (unpacked && unpacked.length <= MOST_METADATA_BYTES) return unpacked;
  warnings.push(`The PNG's ${what} is damaged, and was left out.`);
  return undefined;
}

async function readXmp(contents: Uint8Array, warnings: string[]): Promise<Uint8Array | undefined> {
  // After two bytes about compression come a language and a translated keyword.
  const language = contents.indexOf(0, XMP_KEYWORD.length + 2);
  const text = contents.subarray(contents.indexOf(0, language + 1) + 1);
  return contents[XMP_KEYWORD.length] ? unpack(text, 'XMP', warnings) : text;
}

async function readMetadata(file: Uint8Array, chunks: readonly Uint8Array[]): Promise<Metadata> {
  const warnings = trailingWarning('PNG', file.subarray(SIGNATURE.length + sum(chunks.map(({ length }) => length))));
  const [profile, exif, xmp] = [findContents(chunks, 'iCCP'), findContents(chunks, 'eXIf'), chunks.find(isXmp)];
  const others = chunks.filter((each) => each !== xmp && !HANDLED.includes(typeOf(each)));
  const isKept = (chunk: Uint8Array): boolean => isCarried(typeOf(chunk)) && isIntact(chunk);
  const dropped = new Set(others.filter((each) => !isKept(each)).map((each) => typeOf(each).replace(/\W/g, '?')));
  if (dropped.size > 0) warnings.push(`These PNG chunks were left out: ${[...dropped].join(', ')}.`);
  const pngChunks = others.filter(isKept);
  const types = pngChunks.map(typeOf);
  const has = (kinds: string[]): boolean => types.some((type) => kinds.includes(type));
  const unknown = new Set(types.filter((type) => ![...COLOUR, ...TEXT, 'sRGB', 'pHYs'].includes(type)));
  return {
    icc: profile && (await unpack(profile.subarray(profile.indexOf(0) + 2), 'colour profile', warnings)),
    exif: exif?.subarray(hasText(exif, 0, 'Exif') ? 6 : 0),
    xmp: xmp && (await readXmp(contentsOf(xmp), warnings)),
    pngChunks,
    native: [
      ...(has(['cICP']) || (has(COLOUR) && !has(['sRGB']) && !profile) ? ["the PNG's gamma and primaries"] : []),
      ...(has(TEXT) ? ["the PNG's text"] : []),
      ...[...unknown].map((type) => `the PNG's ${type.replace(/\W/g, '?')} chunk`),
    ],
    warnings,
  };
}

export async function withMetadata(file: Uint8Array, metadata: Metadata): Promise<Uint8Array[]> {
  const { icc, exif, xmp, pngChunks = [] } = metadata;
  const [header, ...rest] = chunksOf(file);
  return [
    latin1(SIGNATURE),
    header,
    ...(icc ? [makeChunk('iCCP', latin1('icc\0\0'), await deflate([icc]))] : []),
    ...(exif ? [makeChunk('eXIf', exif)] : []),
    ...(xmp ? [makeChunk('iTXt', latin1(`${XMP_KEYWORD}\0\0\0\0`), xmp)] : []),
    ...pngChunks,
    ...rest.filter((each) => ['IDAT', 'IEND'].includes(typeOf(each))),
  ];
}

export const pngFormat = ({ decodePixels, encodePixels }: PngCodec): WritableFormat => ({
  name: 'PNG',
  extensions: ['.png'],
  keeps: ['icc', 'exif', 'xmp'],
  recognises: (bytes) => hasText(bytes, 0, SIGNATURE),
  async decode(bytes) {
    const chunks = chunksOf(bytes);
    if (findContents(chunks, 'acTL')) unsupported('This PNG is animated. Split it into frames first.');
    return { rasters: [await decodePixels(bytes)], metadata: await readMetadata(bytes, chunks) };
  },
  check: (contents) => checkPicture('PNG', contents, { bits: 16, longestSide: Infinity, alpha: true }),
  encode: async ({ rasters: [raster], metadata }) => withMetadata(await encodePixels(raster), metadata),
});
