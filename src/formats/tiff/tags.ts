export const TAG = {
  kind: 254,
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  make: 271,
  stripOffsets: 273,
  orientation: 274,
  samples: 277,
  rowsPerStrip: 278,
  stripBytes: 279,
  sampleRange: [280, 281, 340, 341],
  planar: 284,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileBytes: 325,
  subDirectories: 330,
  extraSamples: 338,
  sampleFormat: 339,
  xmp: 700,
  depth: 32997,
  tileDepth: 32998,
  metaMorphPlanes: 33629,
  zeiss: 34412,
  icc: 34675,
  layers: 37724,
  noData: 42113,
  dng: 50706,
  imageJ: [50838, 50839],
} as const;

export const PHOTOMETRIC = {
  whiteIsZero: 0,
  grey: 1,
  rgb: 2,
  palette: 3,
  mask: 4,
  cmyk: 5,
  yCbCr: 6,
  mosaic: 32803,
} as const;
export const [UNCOMPRESSED, DEFLATE] = [1, 8];

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);

/** Tags that say how the samples are stored, or point into the file, and so do not carry over. */
export const STRUCTURAL = new Set([
  ...range(256, 259),
  ...[262, 266, 273, 284, 288, 289, 292, 293, 317, 320, 330, 347],
  ...range(277, 281),
  ...range(322, 328),
  ...range(338, 341),
  ...range(512, 532),
  TAG.depth,
  TAG.tileDepth,
  TAG.xmp,
  TAG.icc,
]);

/** The tags that EXIF has too: maker, model, orientation, resolution, software, date, credits, and its own directories. */
export const SHARED_WITH_EXIF = [271, 272, 274, 282, 283, 296, 305, 306, 315, 33432, 34665, 34853];
