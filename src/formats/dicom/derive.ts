// A DICOM file for new samples: an image of its own, in a series of its own, that says where it came from.
import type { Raster } from '../../raster/raster.js';
import { concat, latin1, viewOf } from '../bytes.js';
import { elementBytes, elementOf } from '../elements.js';
import { makeElement, textAt, type Dataset } from './dataset.js';
import { SYNTAX, TAG } from './tags.js';

/** What described the old pixels: their extremes, their offsets, and their signatures. And padding. */
const STALE = [
  0x00280106,
  0x00280107,
  0x00280108,
  0x00280109,
  0x7fe00001,
  0x7fe00002,
  0x4ffe0001,
  TAG.signatures,
  0xfffcfffc,
];
const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';
/** A secondary capture must have these, though they may be empty: the study's date, the patient's name and so on. */
// prettier-ignore
const REQUIRED = [
  [0x00080020, 'DA'], [0x00080030, 'TM'], [0x00080050, 'SH'], [0x00080090, 'PN'], [0x00100010, 'PN'], [0x00100020, 'LO'],
  [0x00100030, 'DA'], [0x00100040, 'CS'], [0x00200010, 'SH'], [0x00200011, 'IS'], [TAG.number, 'IS'], [0x00200020, 'CS'],
] as const;

type Entry = readonly [tag: number, kind: string, contents: string | number | Uint8Array];

function withEntries(dataset: Dataset, entries: readonly Entry[]): Dataset {
  const made = entries.map((entry) => [entry[0], makeElement(dataset, ...entry)] as const);
  return { ...dataset, elements: new Map([...dataset.elements, ...made]) };
}

/** From a hash, so that the slices of a series agree though they are written one by one, or by a run that is resumed. */
async function identifier(text: string, bytes: Uint8Array = new Uint8Array(0)): Promise<string> {
  const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', concat([latin1(`webgpu-denoise ${text}`), bytes])));
  // The version and variant of a UUID that is made in a way of one's own.
  [hash[6], hash[8]] = [0x80 | (hash[6] & 15), 0x80 | (hash[8] & 63)];
  return `2.25.${(viewOf(hash).getBigUint64(0) << 64n) | viewOf(hash).getBigUint64(8)}`;
}

/** A header for samples that did not come from DICOM. */
export async function secondaryCapture(
  { data, width, height, channels }: Raster,
  frames: number,
  pixels: Uint8Array,
  noData?: number,
): Promise<Dataset> {
  const [element, empty] = [
    elementOf(data),
    { explicit: true, bigEndian: false, syntax: SYNTAX.explicit, elements: new Map() },
  ];
  const bits = 8 * elementBytes(element);
  const variant = frames === 1 ? '' : channels > 1 ? '.4' : bits > 8 ? '.3' : '.2';
  return withEntries(empty, [
    ...REQUIRED.map(([tag, kind]): Entry => [tag, kind, '']),
    [TAG.class, 'UI', SECONDARY_CAPTURE + variant],
    [TAG.modality, 'CS', 'OT'],
    [TAG.conversion, 'CS', 'WSD'],
    [TAG.study, 'UI', await identifier('study', pixels)],
    [TAG.samples, 'US', channels],
    [TAG.photometric, 'CS', channels > 1 ? 'RGB' : 'MONOCHROME2'],
    ...(frames > 1 ? [[TAG.frames, 'IS', `${frames}`] as const] : []),
    [TAG.rows, 'US', height],
    [TAG.columns, 'US', width],
    [TAG.bitsAllocated, 'US', bits],
    [TAG.bitsStored, 'US', bits],
    [TAG.highBit, 'US', bits - 1],
    [TAG.signed, 'US', Number(element[0] === 'i')],
    ...(noData === undefined ? [] : [[TAG.padding, element[0] === 'i' ? 'SS' : 'US', noData] as const]),
  ]);
}

/** `pixels` are interleaved, in the source's byte order. */
export async function derive(
  source: Dataset,
  pixels: Uint8Array,
  element: string,
  channels: number,
  derivation: string,
): Promise<Dataset> {
  const [instance, series, photometric] = [TAG.instance, TAG.series, TAG.photometric].map((tag) => textAt(source, tag));
  const isStale = (tag: number): boolean =>
    // The lengths of groups are optional, and an icon may be compressed as the pixels were.
    STALE.includes(tag) ||
    (tag & 0xffff) === 0 ||
    (tag === TAG.icon && /^1\.2\.840\.10008\.1\.2\.[45]/.test(source.syntax));
  const reference = [
    makeElement(source, TAG.referencedClass, 'UI', textAt(source, TAG.class)).bytes,
    makeElement(source, TAG.referencedInstance, 'UI', instance).bytes,
  ];
  // Enhanced images must stay PRIMARY, so only the first value changes.
  const [, second = 'SECONDARY', ...others] = textAt(source, TAG.imageType).split('\\');
  const description = [textAt(source, TAG.derivation), derivation.replace(/[^ -~]/g, '?')].filter(Boolean).join('; ');
  const isBaseline = source.syntax === `${SYNTAX.jpegFamily}50`;
  const becameRgb = /^YBR_[RI]CT/.test(photometric) || (isBaseline && channels > 1);
  const entries: (Entry | false)[] = [
    [TAG.imageType, 'CS', ['DERIVED', second, ...others].join('\\')],
    [TAG.instance, 'UI', await identifier(`image ${instance} ${derivation}`, pixels)],
    [TAG.series, 'UI', await identifier(`series ${series || textAt(source, TAG.study)} ${derivation}`)],
    [TAG.derivation, 'ST', description.slice(-1024)],
    instance !== '' && [TAG.sources, 'SQ', makeElement(source, TAG.item, '', concat(reference)).bytes],
    channels > 1 && [TAG.planar, 'US', 0],
    becameRgb && [TAG.photometric, 'CS', 'RGB'],
    isBaseline && [TAG.lossy, 'CS', '01'],
    [TAG.pixels, elementBytes(element) > 1 ? 'OW' : 'OB', pixels],
  ];
  const kept = new Map([...source.elements].filter(([tag]) => !isStale(tag)));
  return withEntries(
    { ...source, elements: kept },
    entries.filter((entry) => entry !== false),
  );
}
