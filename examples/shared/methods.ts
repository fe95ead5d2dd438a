import { auto, bilateral, bm3d, fuzzyNlm, likelihoodHaar, nlm, pcaNlm } from 'webgpu-denoise';
import { poissonNlm, poissonTv, stabilized, tsvd, wavelet, type Method } from 'webgpu-denoise';

/** These take a picture's values for counts of photons, or measure how they relate to them. */
export const PHOTON_METHODS: Record<string, Method> = {
  'Photons: stabilised NLM': stabilized(nlm()),
  'Photons: NLM': poissonNlm(),
  'Photons: Haar': likelihoodHaar(),
  'Photons: total variation': poissonTv({ iterations: 24 }),
};

/** What the photo page offers and the benchmark page times. The first is the default. */
export const METHODS: Record<string, Method> = {
  'Automatic, balanced': auto(),
  'Automatic, preview': auto({ quality: 'preview' }),
  'Automatic, best': auto({ quality: 'best' }),
  'Non-local means': nlm(),
  'Fuzzy means': fuzzyNlm(),
  'PCA means': pcaNlm(),
  Bilateral: bilateral(),
  Wavelets: wavelet(),
  BM3D: bm3d(),
  't-SVD': tsvd(),
  ...PHOTON_METHODS,
};
