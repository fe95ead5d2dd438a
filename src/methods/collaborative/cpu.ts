import { cosineMatrix } from '../../math/dct.js';
import { Aggregator, KAISER } from '../../patches/aggregation.js';
import { matchPatches, PATCH } from '../../patches/matching.js';
import { AREA, brightnessAt, haar, loadSpectrum, membersOf, transformPatches } from '../../patches/stacks.js';
import { mirror } from '../../raster/border.js';
import type { Planes } from '../../raster/planes.js';
import { within, type Work } from '../../work.js';
import { gainAt } from '../common/band-noise.js';
import type { Level } from './level.js';

/** The four frequencies around each. */
function neighbourTable(): Int32Array {
  return Int32Array.from({ length: 4 * AREA }, (_, at) => {
    const [u, v, side] = [(at >> 2) % PATCH, Math.floor((at >> 2) / PATCH), at % 2 ? 1 : -1];
    return at & 2 ? PATCH * mirror(v + side, PATCH) + u : PATCH * v + mirror(u + side, PATCH);
  });
}

/** Returns a function that leaves in each band's spectrum what the filter removes from its first `count` layers. */
function groupShrinker(
  spectra: Float64Array[],
  { thresholds, contexts }: Level,
): (count: number, gain: number) => void {
  const around = neighbourTable();
  const energies = spectra.map(({ length }) => new Float64Array(length));
  const silence = new Float64Array(spectra[0].length);
  const others = energies.map((own) => (contexts.length > 1 ? energies.filter((each) => each !== own) : []));
  return (count, gain) => {
    spectra.forEach((spectrum, band) => {
      const [energy, threshold] = [energies[band], thresholds[band]];
      // The group's mean depends on where zero was put, and is always kept.
      spectrum[0] = 0;
      for (let at = 0; at < count * AREA; at++) {
        const ratio = spectrum[at] / (gain * threshold[at < AREA ? at : AREA + (at % AREA)]);
        energy[at] = ratio * ratio;
      }
    });
    spectra.forEach((spectrum, band) => {
      const [ofAround, ofFirst, ofSecond] = contexts[Math.min(band, contexts.length - 1)];
      const [energy, first = silence, second = silence] = [energies[band], ...others[band]];
      for (let layer = 0; layer < count * AREA; layer += AREA) {
        for (let at = layer, n = 0; n < 4 * AREA; at++) {
          let near = 0;
          for (let side = 0; side < 4; side++) near += energy[layer + around[n++]];
          const evidence = energy[at] + ofAround * near + ofFirst * first[at] + ofSecond * second[at];
          const square = evidence * evidence;
          spectrum[at] /= 1 + square * square * evidence;
        }
      }
    });
  };
}

export function* runLevel(noisy: Planes, level: Level): Work<Planes> {
  const [width] = noisy.size;
  const { group } = level.matching;
  const matches = yield* within(0, 0.3, matchPatches(noisy, level.matching));
  const forward = cosineMatrix(PATCH);
  const inverse = forward.map((_, at) => forward[PATCH * (at % PATCH) + Math.floor(at / PATCH)]);
  const spectra = noisy.bands.map(() => new Float64Array(group * AREA));
  const shrinkGroup = groupShrinker(spectra, level);
  const aggregators = noisy.bands.map((plane) => new Aggregator(plane, width, KAISER));

  const collaborate = (corners: Int32Array): void => {
    noisy.bands.forEach((plane, band) => loadSpectrum(spectra[band], plane, width, corners, forward));
    shrinkGroup(corners.length, gainAt(level, brightnessAt(noisy.bands[0], width, corners[0])));
    spectra.forEach((removed, band) => {
      haar(removed, corners.length, true);
      transformPatches(removed, corners.length, inverse);
      corners.forEach((corner, member) => aggregators[band].add(corner, removed, member * AREA, 1));
    });
  };
  for (let first = 0; first < matches.length; first += group) {
    collaborate(membersOf(matches, first, group));
    if (first % 1024 === 0) yield 0.3 + (0.7 * first) / matches.length;
  }
  return { size: noisy.size, bands: aggregators.map((aggregator) => aggregator.result()) };
}
