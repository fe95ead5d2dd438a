// libtiff decodes a page's samples, by way of sharp. sharp converts whatever it takes for colour, and refuses some
// layouts, so it is shown the same strips and tiles under plainer tags.
import { bytesOf, concat } from '../../formats/bytes.js';
import { decodeElements, elementBytes } from '../../formats/elements.js';
import { damaged } from '../../formats/limits.js';
import { integerField, integersOf, TYPE, writeDirectories, type Directory } from '../../formats/tiff/directory.js';
import { tiffFormat } from '../../formats/tiff/index.js';
import type { PageKind } from '../../formats/tiff/pages.js';
import { PHOTOMETRIC, STRUCTURAL, TAG } from '../../formats/tiff/tags.js';
import { decodeImage } from './sharp.js';

const BLOCK_TAGS = [TAG.stripOffsets, TAG.stripBytes, TAG.tileOffsets, TAG.tileBytes];

/** A mask, which has no colour. Each plane becomes a page, and a sample of 64 bits becomes eight of 8. */
function plainPages(tags: Directory, { channels, planar, element }: PageKind, bigEndian: boolean): Directory[] {
  const planes = planar ? channels : 1;
  const blocks = BLOCK_TAGS.filter((tag) => tags.has(tag)).map(
    (tag) => [tag, integersOf(tags.get(tag), bigEndian)] as const,
  );
  return Array.from({ length: planes }, (_, plane) => {
    const plain = new Map([...tags].filter(([tag]) => STRUCTURAL.has(tag) && tag !== TAG.subDirectories));
    const set = (tag: number, values: number[]): unknown => plain.set(tag, integerField(TYPE.long, values, bigEndian));
    for (const [tag, all] of blocks)
      set(tag, all.slice((plane * all.length) / planes, ((plane + 1) * all.length) / planes));
    for (const tag of [TAG.width, TAG.height, TAG.rowsPerStrip, TAG.tileWidth, TAG.tileHeight])
      if (plain.has(tag)) set(tag, integersOf(tags.get(tag), bigEndian));
    if (!element) return plain;
    const wide = elementBytes(element) === 8;
    for (const tag of [TAG.extraSamples, TAG.colourMap, TAG.planar]) plain.delete(tag);
    set(TAG.photometric, [PHOTOMETRIC.mask]);
    set(TAG.samples, [(channels / planes) * (wide ? 8 : 1)]);
    set(TAG.bits, [wide ? 8 : 8 * elementBytes(element)]);
    set(TAG.sampleFormat, [wide ? 1 : ' uif'.indexOf(element[0])]);
    return plain;
  });
}

export const tiff = tiffFormat((bytes, { bigEndian, pages }, kinds) => {
  const groups = pages.map((tags, at) => plainPages(tags, kinds[at], bigEndian));
  const plain = concat(writeDirectories({ bigEndian, pages: groups.flat() }, [bytes.subarray(8)]));
  return async (first, count) => {
    const { width, height, element } = kinds[first];
    const range = { page: groups.slice(0, first).flat().length, pages: count * groups[first].length };
    const { raster } = await decodeImage('TIFF', plain, { ...range, unlimited: true });
    if (raster.width !== width || raster.height !== range.pages * height)
      damaged('TIFF', 'the size of a page is in doubt');
    if (!element || elementBytes(element) < 8) return raster;
    return { ...raster, data: decodeElements(bytesOf(raster.data), element, bigEndian) };
  };
});
