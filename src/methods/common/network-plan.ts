// Turns a network's graph into a plan.
import { concat, remap, slice } from '../../graph/channels.js';
import { ordered } from '../../graph/schedule.js';
import { demand, inputNode, type Node } from '../../graph/node.js';
import { formsOf, type Graph } from './graphs.js';
import type { Plan } from '../method.js';
import type { Basis } from '../../raster/colour.js';
import type { Size } from '../../raster/raster.js';
import { padWithZeros } from '../../network/layers/rearrange.js';

export interface Recipe extends Pick<Graph, 'collect'> {
  readonly bands: number;
  /** From working values to the networks', and back. */
  readonly basis: Basis;
  /** Pads with zeros, for networks that must not see a copy of a pixel. */
  readonly blind?: boolean;
  /** Gives the result, and perhaps planes for `collect`. The picture's sides suit every layer. */
  build(picture: Node, corner: Size): [result: Node, extra?: Node];
}

const TRIAL_SIDE = 256;

export function networkPlan({ bands, basis, blind, build, collect }: Recipe): Plan {
  const [trial, trialExtra = trial] = build(inputNode(TRIAL_SIDE, TRIAL_SIDE, bands), [0, 0, 0]);
  demand(trial.stride === 1, "the result is not of the picture's size");
  const period = ordered([trial, trialExtra]).reduce((most, { stride }) => Math.max(most, stride), 1);
  const roundUp = (length: number): number => period * Math.ceil(length / period);
  const reach = roundUp(Math.max(trial.reach, trialExtra.reach));

  return {
    reach: [reach, reach, 0],
    alignment: [period, period, 1],
    hasSimd: true,
    ...formsOf({
      build(input, { window: { size, corner } }) {
        const [width, height] = size.map(roundUp);
        const picture = blind
          ? padWithZeros(remap(input, basis.forward), width, height)
          : remap(input, basis.forward, width, height);
        const [result, extra] = build(picture, corner);
        return [remap(result, basis.inverse, size[0], size[1]), extra];
      },
      collect,
    }),
  };
}

/** The picture in the groups of bands that a model takes. Of grey stored as colour, only luma holds anything. */
export function groupsOf(picture: Node, modelBands: number, lumaOnly: boolean): Node[] {
  const count = lumaOnly ? 1 : picture.channels / modelBands;
  return Array.from({ length: count }, (_, at) => slice(picture, at * modelBands, modelBands));
}

/** The groups' results, and any bands of the picture that were in none. */
export function regroup(results: readonly Node[], picture: Node): Node {
  const done = concat(results);
  const rest = picture.channels - done.channels;
  return rest > 0 ? concat([done, slice(picture, done.channels, rest)]) : done;
}
