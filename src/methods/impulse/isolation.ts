// Tells a speck from a stroke, a star or texture, none of which is low-rank either, by the company that it keeps.
import shader from '../../../shaders/methods/impulse/isolated.wgsl';
import { gridGroups } from '../../gpu/program.js';
import { lengthOf, overlay, type Node } from '../../graph/node.js';
import { combine, multiply } from '../../graph/pointwise.js';
import type { Damage } from './census.js';

/** Of the number of other impulses nearby, in its deviations above its mean. */
const CHANCE = 2.5;
/** Below the first share, a speck is as likely to be the dot of an i. From the second, chance company is the rule. */
const [RARE, COMMON] = [0.002, 0.08];
const FEW_BLOBS = 0.015;

/**
 * Another pixel within `radius` is company if its residual has the same sign and is at least `likeness` as large, or if
 * its value is within `closeness` times the residual. An impulse may have `most`.
 */
type Company = Record<'radius' | 'likeness' | 'closeness' | 'most', number>;

/** A pixel that touches nothing like itself is no part of a stroke, however near one it is. */
const UNTOUCHED: Company = { radius: 1, likeness: 0.5, closeness: 0.2, most: 0 };

/** 1 where a pixel has no more company than an impulse can expect: the rest of its blob, and other blobs by chance. */
export function isolated(picture: Node, residual: Node, damage: Damage): Node {
  // Where single pixels are spoilt, some touch by chance.
  const [share, area] = [damage.share, damage.area < 4 ? 1 : damage.area];
  const [radius, rarity] = [area > 4 ? 6 : area > 1 ? 3 : 4, Math.max(1 - share / COMMON, 0)];
  const others = share * ((2 * radius + 1) ** 2 - 1);
  const most = Math.floor(area - 1 + others + CHANCE * Math.sqrt(others * area));
  // Any texture has more pixels of a blob's value than the blob has.
  const closeness = area > 1 && share > FEW_BLOBS ? 0 : 0.2 * rarity;
  const alone = withLittle({ radius, likeness: 0.33 - 0.1 * rarity, closeness, most }, picture, residual);
  if (area > 1 || share < RARE) return alone;
  const untouched = withLittle(UNTOUCHED, picture, residual);
  return combine(1, combine(1, alone, 1, untouched), -1, multiply(alone, untouched));
}

function withLittle(rule: Company, picture: Node, residual: Node): Node {
  const { width, height, channels } = picture;
  const { radius, likeness, closeness, most } = rule;
  const cost = 8 * (2 * radius + 1) ** 2 * lengthOf(picture);
  return {
    ...overlay([picture, residual]),
    reach: residual.reach + radius,
    sources: [picture, residual],
    cost,
    *cpu([values, residuals], result) {
      for (let at = 0; at < values.length; at++) {
        const [x, y, own] = [at % width, Math.floor(at / width) % height, residuals[at]];
        const [left, right] = [Math.min(radius, x), Math.min(radius, width - 1 - x)];
        const isCompany = (other: number): boolean =>
          residuals[other] * own >= likeness * own * own ||
          Math.abs(values[other] - values[at]) < closeness * Math.abs(own);
        let company = -1;
        for (let dy = -Math.min(radius, y); dy <= radius && y + dy < height; dy++)
          for (let dx = -left; dx <= right; dx++) company += Number(isCompany(at + dy * width + dx));
        result[at] = Number(company <= most);
        if (x === 0) yield at / values.length;
      }
    },
    gpu: (program, [values, residuals], result) =>
      program.dispatch(shader, {
        params: { size: [width, height], ...rule },
        bind: { values, residuals, result },
        groups: gridGroups(width, height, channels),
        cost,
      }),
  };
}
