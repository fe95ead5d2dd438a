import { auto, bilateral, bm3d, fuzzyNlm, likelihoodHaar, nlm, pcaNlm } from 'webgpu-denoise';
import { fuse, impulse, lowRank, quaternion } from 'webgpu-denoise';
import { poissonNlm, poissonTv, stabilized, tsvd, wavelet, type Method } from 'webgpu-denoise';
import { blindFusion, blindSpot, cnn, compression } from 'webgpu-denoise/learned';

/** These take a picture's values for counts of photons, or measure how they relate to them. */
export const PHOTON_METHODS: Record<string, Method> = {
  'Photons: stabilised NLM': stabilized(nlm()),
  'Photons: NLM': poissonNlm(),
  'Photons: Haar': likelihoodHaar(),
  'Photons: total variation': poissonTv({ iterations: 24 }),
};

/** The benchmark page leaves these out unless asked: they take minutes on a CPU, or are not for its noise. */
export const EXTRA_METHODS: Record<string, Method> = {
  'Automatic, best': auto({ quality: 'best' }),
  'Low rank': lowRank(),
  'CNN with a quaternion prior': quaternion({ prior: cnn() }),
  'CNN fused with low rank': fuse(cnn(), lowRank()),
  'Specks and dust': impulse(),
};

/** What the photo page offers and the benchmark page times. The first is the default. */
export const METHODS: Record<string, Method> = {
  'Automatic, balanced': auto(),
  'Automatic, preview': auto({ quality: 'preview' }),
  'Non-local means': nlm(),
  'Fuzzy means': fuzzyNlm(),
  'PCA means': pcaNlm(),
  Bilateral: bilateral(),
  Wavelets: wavelet(),
  BM3D: bm3d(),
  't-SVD': tsvd(),
  'Learned: CNN': cnn(),
  'Learned: blind fusion': blindFusion(),
  'Learned: blind spot': blindSpot(),
  'Learned: compression (invents detail)': compression(),
  ...EXTRA_METHODS,
  ...PHOTON_METHODS,
};

/** The methods that a visitor may name, as the photo page explains them. */
export const GROUPS = [
  {
    label: 'Classic filters',
    about: 'Quick filters that average similar pixels, or shrink fine detail. They suit even, fine grain.',
    methods: ['Non-local means', 'Fuzzy means', 'PCA means', 'Bilateral', 'Wavelets'],
  },
  {
    label: 'Patch stacking',
    about: 'These find similar patches and filter them together. They are good on repeating patterns, and slow.',
    methods: ['BM3D', 't-SVD', 'Low rank', 'CNN with a quaternion prior', 'CNN fused with low rank'],
  },
  {
    label: 'Neural networks',
    about: 'Small networks that were trained on photographs. Each downloads up to 1 MB when first used.',
    methods: Object.keys(METHODS).filter((label) => label.startsWith('Learned')),
  },
  {
    label: 'Low-light sensors',
    about: 'For microscopes and telescopes, whose pixel values count photons. They do not suit ordinary photographs.',
    methods: Object.keys(PHOTON_METHODS),
  },
  {
    label: 'Repair',
    about: 'Removes dust, specks and dead pixels, and leaves the grain alone.',
    methods: ['Specks and dust'],
  },
];
