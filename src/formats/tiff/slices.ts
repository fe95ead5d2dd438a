// Some programs keep many slices under one directory. Here each gets a directory of its own.
import { sum } from '../../math/statistics.js';
import { checkLimits, damaged, unsupported } from '../limits.js';
import { imageJCount, shapeIn } from './descriptions.js';
import { integerField, integersOf, textIn, TYPE, type Directories, type Directory } from './directory.js';
import { blocksOf, blockTags } from './pages.js';
import { TAG, UNCOMPRESSED } from './tags.js';

type Blocks = ReturnType<typeof blocksOf>;

/** How many pages' samples follow one another from this page's, by the word of ImageJ, MetaMorph or tifffile. */
function contiguousPages(tags: Directory, samples: number, isOnly: boolean): number {
  const description = textIn(tags.get(TAG.description));
  const shaped = shapeIn(description);
  if (shaped?.truncated) return shaped.shape.reduce((a, b) => a * b, 1) / samples;
  const planes = tags.get(TAG.metaMorphPlanes)?.value;
  if (!isOnly) return 1;
  return planes instanceof Uint8Array ? planes.length / 8 : imageJCount(description);
}

function slicesOf(tags: Directory, { bigEndian, pages }: Directories, fileBytes: number): Blocks[] {
  const first = (tag: number): number => integersOf(tags.get(tag), bigEndian)[0] ?? 1;
  const { offsets, lengths } = blocksOf(tags, bigEndian);
  const isPlain = first(TAG.compression) === UNCOMPRESSED;
  const [depth, tileDepth] = [first(TAG.depth), first(TAG.tileDepth)];
  if (depth > 1 || tileDepth > 1) {
    if (tileDepth > 1 && !isPlain)
      unsupported('This TIFF has compressed tiles that span several slices. Save it with a page for each slice.');
    checkLimits(1, 1, 1, depth);
    const [planes, layers] = [first(TAG.planar) === 2 ? first(TAG.samples) : 1, Math.ceil(depth / tileDepth)];
    const each = offsets.length / planes / layers;
    if (!Number.isInteger(each) || each < 1 || lengths.length !== offsets.length || lengths.some((n) => n % tileDepth))
      damaged('TIFF', 'its strips or tiles do not match its depth');
    if (depth * planes * each > fileBytes) damaged('TIFF', 'it ends before its samples do');
    return Array.from({ length: depth }, (_, z) => {
      const own = Array.from(
        { length: planes * each },
        (_, at) => (Math.floor(at / each) * layers + Math.floor(z / tileDepth)) * each + (at % each),
      );
      return {
        offsets: own.map((at) => offsets[at] + ((z % tileDepth) * lengths[at]) / tileDepth),
        lengths: own.map((at) => lengths[at] / tileDepth),
      };
    });
  }
  const samples = first(TAG.width) * first(TAG.height) * first(TAG.samples);
  const count = contiguousPages(tags, samples, pages.length === 1);
  if (!(count > 1)) return [];
  if (!isPlain || !Number.isInteger(count))
    unsupported('This TIFF stack has fewer pages than images. Save it again with a page for each.');
  checkLimits(1, 1, 1, count);
  const size = sum(lengths);
  if (Math.max(size, offsets.length) * count > fileBytes) damaged('TIFF', 'it ends before its samples do');
  return Array.from({ length: count }, (_, z) => ({ offsets: offsets.map((offset) => offset + z * size), lengths }));
}

export function withEverySlice(file: Directories, fileBytes: number): Directories {
  let count = 0;
  const pages = file.pages.flatMap((tags) => {
    const slices = slicesOf(tags, file, fileBytes);
    checkLimits(1, 1, 1, (count += slices.length || 1));
    if (slices.length === 0) return [tags];
    return slices.map(({ offsets, lengths }, z) => {
      const page = new Map(tags);
      for (const tag of [TAG.depth, TAG.tileDepth, ...(z > 0 ? [TAG.description, ...TAG.imageJ] : [])])
        page.delete(tag);
      const [offsetsTag, lengthsTag] = blockTags(tags);
      return page
        .set(offsetsTag, integerField(TYPE.long, offsets, file.bigEndian))
        .set(lengthsTag, integerField(TYPE.long, lengths, file.bigEndian));
    });
  });
  return { ...file, pages };
}
