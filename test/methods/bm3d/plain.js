// BM3D for one band, written from the paper.
import { plainAverage, plainGroups, plainSpectrum } from '../../support/stacks.js';

/** Hard thresholding if there is no `pilot`, else the Wiener filter. `forward` and `inverse` are 8×8 matrices. */
export function plainStage(image, pilot, { sigma, forward, inverse, ...matching }) {
  const guide = pilot ?? image.data;
  const groups = plainGroups(guide, image, matching).map((members) => {
    const spectrumOf = (plane) => plainSpectrum(plane, image.width, members, forward);
    const gains = spectrumOf(guide).map((row) =>
      row.map((value) => (pilot ? value ** 2 / (value ** 2 + sigma ** 2) : Number(Math.abs(value) > 2.7 * sigma))),
    );
    gains[0][0] = 1;
    const variance = gains.flat().reduce((sum, gain) => sum + gain * gain, 0);
    const spectrum = spectrumOf(image.data).map((row, m) => row.map((value, k) => value * gains[m][k]));
    return { members, spectrum, weight: 1 / Math.min(variance, 512) };
  });
  return plainAverage(groups, image, inverse);
}
