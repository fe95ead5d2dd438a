// The study of patch models in the paper on fusion: 64 patches to a group, matched on clean grey Kodak, with 10 atoms.
import type { Denoiser } from '../../src/index.js';
import { normalStream } from '../../src/math/random.js';
import { matchPatches } from '../../src/patches/matching-cpu.js';
import { PATCH } from '../../src/patches/matching.js';
import { finish } from '../../src/work.js';
import { kodakCrops, once, toGrey } from '../support/data.js';
import { energyOf, groupSparsity, lowRankModel, mix, sparsity, type Group } from '../support/patch-models.js';
import { atLeast, atMost, near, reported, type Figure } from '../support/suite.js';

const [SIDE, MEMBERS, ATOMS, SIGMA] = [400, 64, 10, 20];
/** The paper's Fig. 9 gives each way of denoising its best number of atoms. */
const COUNTS = [2, 3, 4, 6, ATOMS, 16];

async function cleanGroups(data: string): Promise<Group[]> {
  return (await kodakCrops(data, SIDE)).map(toGrey).flatMap(({ data: plane }) => {
    const matching = { group: MEMBERS, step: 196, searchRadius: 21, bands: 1 };
    const corners = [...finish(matchPatches({ size: [SIDE, SIDE, 1], bands: [plane] }, matching))];
    const patches = corners.map((corner) =>
      Float64Array.from({ length: PATCH ** 2 }, (_, at) => plane[corner + (at >> 3) * SIDE + (at & 7)]),
    );
    return Array.from({ length: patches.length / MEMBERS }, (_, at) => patches.slice(at * MEMBERS, (at + 1) * MEMBERS));
  });
}

const fitAll = (groups: Group[]) =>
  ({
    SP: sparsity(groups, ATOMS, false),
    GS: groupSparsity(groups, ATOMS),
    JS: sparsity(groups, ATOMS, true),
    LR: lowRankModel(groups, ATOMS),
  }) as const;

const study = once(async (_: Denoiser, data: string) => {
  const clean = await cleanGroups(data);
  const normal = normalStream(0);
  const noise = clean.map((group) => group.map((patch) => patch.map(() => SIGMA * normal())));
  const noisy = mix(1, clean, 1, noise);
  const errorOf = (estimate: Group[]): number => energyOf(mix(1, estimate, -1, clean));
  const [ideal, fitted] = [fitAll(clean), fitAll(noisy)];
  // The paper's Eq. 26.
  const diagnostics = Object.fromEntries(
    Object.entries(ideal).map(([name, model]) => [
      name,
      { alpha: errorOf(model(clean)) / energyOf(clean), beta: energyOf(model(noise)) / energyOf(noise) },
    ]),
  );
  const [low, sparse, grouped] = [fitted.LR, fitted.SP, fitted.GS].map((model) => model(noisy));
  const bestBlend = (other: Group[]): number =>
    Math.min(...Array.from({ length: 11 }, (_, at) => errorOf(mix(at / 10, low, 1 - at / 10, other))));
  const gainWith = (other: Group[]): number => Math.min(errorOf(low), errorOf(other)) / bestBlend(other);
  // The error of the even blend of LR and SP, and of the better order of applying one after the other.
  const rivals = COUNTS.map((count) => {
    const [a, b] = [lowRankModel(noisy, count)(noisy), sparsity(noisy, count, false)(noisy)];
    const inTurn = [sparsity(a, count, false)(a), lowRankModel(b, count)(b)];
    return [errorOf(mix(0.5, a, 0.5, b)), Math.min(...inTurn.map(errorOf))];
  });
  const [blended, alternated] = [0, 1].map((which) => Math.min(...rivals.map((errors) => errors[which])));
  const atTen = rivals[COUNTS.indexOf(ATOMS)];
  const rises = [ideal.SP, ideal.JS, fitted.SP, fitted.JS].flatMap(({ objectives }) =>
    objectives.slice(1).map((value, at) => value / objectives[at]),
  );
  return {
    diagnostics,
    blending: 10 * Math.log10(gainWith(sparse) / gainWith(grouped)),
    alternating: 10 * Math.log10(alternated / blended),
    alternatingAtTen: 10 * Math.log10(atTen[1] / atTen[0]),
    rise: Math.max(...rises),
  };
});

const from =
  (pick: (found: Awaited<ReturnType<typeof study>>) => number): Figure['measure'] =>
  async (...context) =>
    pick(await study(...context));

export const patchModelFigures: Figure[] = [
  ...['SP', 'GS', 'JS', 'LR'].map((name) =>
    near(
      `patch models: surviving noise β of ${name}`,
      ATOMS / 64,
      0.005,
      from(({ diagnostics }) => diagnostics[name].beta),
    ),
  ),
  atMost(
    "patch models: GS's error α over the least of the others'",
    1,
    from(({ diagnostics: { GS, SP, JS, LR } }) => GS.alpha / Math.min(SP.alpha, JS.alpha, LR.alpha)),
  ),
  atLeast(
    "patch models: JS's error α over the most of the others'",
    1,
    from(({ diagnostics: { GS, SP, JS, LR } }) => JS.alpha / Math.max(SP.alpha, GS.alpha, LR.alpha)),
  ),
  atLeast(
    'patch models: dB more gained by LR + SP than by LR + GS',
    0,
    from(({ blending }) => blending),
  ),
  atLeast(
    'patch models: dB by which LR + SP beats projecting in turn',
    0,
    from(({ alternating }) => alternating),
  ),
  reported(
    'patch models: the same with 10 atoms, not the best number',
    NaN,
    from(({ alternatingAtTen }) => alternatingAtTen),
  ),
  atMost(
    "patch models: the most that a round multiplies a basis's error",
    1,
    from(({ rise }) => rise),
  ),
];
