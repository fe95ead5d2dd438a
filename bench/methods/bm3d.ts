// BM3D, and the default call's speed and kernels. `npm run field` has the default's quality.
import { auto, bm3d } from '../../src/index.js';
import { setFigure } from '../support/data.js';
import { photographCase, slow, type Suite } from '../support/suite.js';

export const bm3dSuite: Suite = {
  speed: [photographCase(bm3d(), 1, 1280, 720, { name: 'opencv_nlm', options: { h: 20, patch: 7, search: 21 } })],
  figures: [
    { ...setFigure(bm3d(), 'Set12', 25, true, 29.9), expected: 29.97 },
    slow({ ...setFigure(bm3d(), 'CBSD68', 25, true, 30.6), expected: 30.71 }),
  ],
  kernels: [1, 3].map((bands) => ({ method: bm3d(), size: [512, 512, 1], bands })),
};

export const autoSuite: Suite = {
  speed: [photographCase(auto(), 3, 1920, 1080, { name: 'opencv_coloured', options: {} })],
  figures: [],
  kernels: [{ method: auto(), size: [512, 512, 1], bands: 3 }],
};
