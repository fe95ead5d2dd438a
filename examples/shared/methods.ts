import { auto, bm3d, nlm, tsvd, wavelet, type Method } from 'webgpu-denoise';

/** What the photo page offers and the benchmark page times. The first is the default. */
export const METHODS: Record<string, Method> = {
  'Automatic, balanced': auto(),
  'Automatic, preview': auto({ quality: 'preview' }),
  'Automatic, best': auto({ quality: 'best' }),
  'Non-local means': nlm(),
  Wavelets: wavelet(),
  BM3D: bm3d(),
  't-SVD': tsvd(),
};
