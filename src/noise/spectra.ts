// Measures the noise in signals and volumes, band by band.
import { bandsOf, sizeOf, type Raster } from '../raster/raster.js';
import type { Work } from '../work.js';
import type { NoiseModel } from './model.js';
import type { BandSpectrum } from './octaves.js';
import { measureSignal } from './signal.js';
import { measureVolume } from './volume.js';
import { whiteSigma } from './white.js';

export function* measureSpectra(raster: Raster): Work<NoiseModel> {
  const isVolume = sizeOf(raster).every((length) => length > 1);
  const bands: BandSpectrum[] = [];
  for (let band = 0; band < bandsOf(raster); band++) {
    bands.push(isVolume ? measureVolume(raster, band) : measureSignal(raster, band, whiteSigma(raster, band)));
    yield 0;
  }
  const sigma = bands.map((band) => band.sigma);
  if (bands.every(({ axes }) => axes.length === 0)) return { sigma };
  return { sigma, octaves: bands.map(({ axes }) => (axes.length > 0 ? axes : [[1], [1], [1]])) };
}
