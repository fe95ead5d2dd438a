import { instrumentsSuite } from './field/kernels.js';
import { autoSuite, bm3dSuite } from './methods/bm3d.js';
import { blindFusionSuite, blindSpotSuite, cnnSuite, compressionSuite } from './methods/learned.js';
import { bestSuite, fuseSuite, impulseSuite, lowRankSuite, quaternionSuite } from './methods/low-rank.js';
import { clusteredSuite, fuzzySuite, volumeSuite } from './methods/nlm-family.js';
import { nlmSuite } from './methods/nlm.js';
import { haarSuite, poissonNlmSuite, stabilizedSuite } from './methods/photons.js';
import { poissonTvSuite } from './methods/poisson-tv.js';
import { bandsSuite, densitySuite, glmSuite, longMemorySuite } from './methods/stats.js';
import { outsideSuite } from './methods/stats-outside.js';
import { tsvdSuite } from './methods/tsvd.js';
import { previewSuite, videoSuite } from './methods/video.js';
import { waveletSuite } from './methods/wavelet.js';
import type { Suite } from './support/suite.js';

export const SUITES: Record<string, Suite> = {
  nlm: nlmSuite,
  wavelet: waveletSuite,
  bm3d: bm3dSuite,
  tsvd: tsvdSuite,
  auto: autoSuite,
  instruments: instrumentsSuite,
  preview: previewSuite,
  video: videoSuite,
  'nlm-volume': volumeSuite,
  'fuzzy-nlm': fuzzySuite,
  clustered: clusteredSuite,
  stabilized: stabilizedSuite,
  'poisson-nlm': poissonNlmSuite,
  'likelihood-haar': haarSuite,
  'poisson-tv': poissonTvSuite,
  cnn: cnnSuite,
  'blind-fusion': blindFusionSuite,
  'blind-spot': blindSpotSuite,
  compression: compressionSuite,
  impulse: impulseSuite,
  'low-rank': lowRankSuite,
  quaternion: quaternionSuite,
  fuse: fuseSuite,
  best: bestSuite,
  bands: bandsSuite,
  glm: glmSuite,
  'long-memory': longMemorySuite,
  density: densitySuite,
  'stats-outside': outsideSuite,
};

/** The suites named on a command line, or all of them. */
export function selectSuites(names: string[]): Suite[] {
  const unknown = names.find((name) => !Object.hasOwn(SUITES, name));
  if (unknown) {
    console.error(`There is no suite called ${unknown}. The suites are ${Object.keys(SUITES).join(', ')}.`);
    process.exit(2);
  }
  return (names.length > 0 ? names : Object.keys(SUITES)).map((name) => SUITES[name]);
}
