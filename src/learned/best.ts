import { fuse } from '../methods/fuse/index.js';
import { lowRank } from '../methods/low-rank/index.js';
import type { Method } from '../methods/method.js';
import { cnn } from './cnn.js';

export function best(): Method {
  return fuse(cnn(), lowRank(), { weight: 0.5 });
}
