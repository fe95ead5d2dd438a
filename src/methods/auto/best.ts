// What `auto({ quality: 'best' })` runs on images. Each choice is the strongest on training images of its kind.
import { fuse } from '../fuse/index.js';
import { lowRank } from '../low-rank/index.js';
import type { Method, Problem } from '../method.js';
import { quaternionWith } from '../quaternion/alternate.js';
import { tsvd } from '../tsvd/index.js';
import { ensemble } from './ensemble.js';
import { largerNetwork } from './larger-network.js';

function choose(network: Method, { sigma, scales }: Problem): Method {
  if (sigma.length > 4) return tsvd();
  // The low-rank filters know only white noise.
  if (scales) return network;
  if (sigma.length > 1) return quaternionWith(network);
  return fuse(network, lowRank());
}

export function best(): Method {
  const network = ensemble(largerNetwork());
  return {
    ...network,
    plan(problem) {
      const method = choose(network, problem);
      const plan = method.plan(problem);
      return plan && { ...plan, name: method.name };
    },
  };
}
