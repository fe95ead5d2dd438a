// Pictures to symbols and back, as graphs.
import { integer } from '../../options.js';
import { createBasis, type Basis } from '../../raster/colour.js';
import type { Size } from '../../raster/raster.js';
import { demand, inputNode, type Node } from '../../graph/node.js';
import { combine, fill, quantise } from '../../graph/pointwise.js';
import { concat, slice } from '../../graph/channels.js';
import { noise } from '../../graph/sources.js';
import type { Model } from '../../network/model.js';
import { applyNetwork } from '../../network/network.js';
import type { Header } from './bitstream.js';
import { toDistribution, type Distribution } from './entropy.js';

export interface Decoding {
  readonly decoder: 'codebook' | 'adversarial' | 'diffusion';
  readonly perception: number;
  readonly steps: number;
  readonly seed: number;
}

/** The noise in the models' units, and the unit of the detail that the generative ones add. As in training/. */
export const WORKING_SIGMA = 0.1;
const DETAIL = 0.04;
/** Starting from slightly quiet noise gives less error for little loss of texture. */
const TEMPERATURE = 0.8;
const MOST_SYMBOLS = 2 ** 14;

/** Deterministic reverse diffusion (Song, Meng and Ermon) on a cosine schedule. */
function diffuse(predict: (state: Node, time: number) => Node, start: Node, steps: number): Node {
  let state = combine(TEMPERATURE, start, 0, start);
  for (let step = steps; step > 0; step--) {
    const [now, next] = [step, step - 1].map((at) => ((Math.PI / 2) * at) / steps);
    const clean = combine(Math.cos(now), state, Math.sin(now), predict(state, step / steps));
    const kept = Math.sin(next) / Math.sin(now);
    state = combine(Math.cos(next) - kept * Math.cos(now), clean, kept, state);
  }
  return state;
}

export class Codec {
  /** One for each channel of a group's symbols. */
  readonly frequencies: Float32Array[];
  readonly distributions: Distribution[];
  /** The planes of symbols in all, their size, and the pixels along each side of one. */
  readonly planes: number;
  readonly size: readonly [number, number];
  readonly stride: number;
  /** The value of the symbol with index 0. */
  readonly least: number;
  /** The bands that are coded together. */
  private readonly together: number;
  private readonly groups: number;

  constructor(
    private readonly model: Model,
    private readonly header: Header,
  ) {
    const { shape, data } = model.tensor('frequencies');
    const [channels, count] = shape;
    this.frequencies = Array.from({ length: channels }, (_, at) => data.subarray(at * count, (at + 1) * count));
    const isSound = (row: Float32Array): boolean => row.every((each) => each >= 0) && row.some((each) => each > 0);
    demand(
      shape.length === 2 && count <= MOST_SYMBOLS && this.frequencies.every(isSound),
      'the entropy model is unsound',
    );
    this.distributions = this.frequencies.map(toDistribution);
    this.least = model.setting('leastSymbol', integer(-MOST_SYMBOLS, 0));
    const bands = header.greyAsRgb ? 1 : header.units.length;
    this.together = bands === 3 ? model.bands : 1;
    this.groups = bands / this.together;
    this.planes = this.groups * channels;
    this.stride = this.encode(inputNode(256, 256, header.units.length)).stride;
    this.size = [Math.ceil(header.width / this.stride), Math.ceil(header.height / this.stride)];
  }

  /** For working values of which each band's unit is so many of the data's. */
  basis(workingUnits: readonly number[]): Basis {
    const { units, greyAsRgb } = this.header;
    return createBasis(
      units.map((unit, band) => workingUnits[band] / unit / (greyAsRgb ? Math.sqrt(3) : 1)),
      1,
    );
  }

  encode(picture: Node): Node {
    const { model, together, frequencies, least } = this;
    const symbols = Array.from({ length: this.groups }, (_, at) => {
      const group = withBlankChroma(slice(picture, at * together, together), model.bands);
      return applyNetwork(model, 'encoder', [group], [frequencies.length])[0];
    });
    return quantise(concat(symbols), least, least + frequencies[0].length - 1);
  }

  decode(symbols: Node, corner: Size, decoding: Decoding): Node {
    const { model, together } = this;
    const channels = this.frequencies.length;
    const groups = Array.from({ length: this.groups }, (_, at) => {
      const [mean] = applyNetwork(model, 'decoder', [slice(symbols, at * channels, channels)], [model.bands]);
      return slice(this.addDetail(mean, corner, { ...decoding, seed: decoding.seed + at }), 0, together);
    });
    return withBlankChroma(concat(groups), this.header.units.length);
  }

  /** Mixing the decoder of least error with a realistic one traces the best trade between the two (the paper's Theorem 1). */
  private addDetail(mean: Node, corner: Size, { decoder, perception, steps, seed }: Decoding): Node {
    if (decoder === 'codebook' || perception === 0) return mean;
    const [start, plane] = [noise(mean, corner, seed), slice(mean, 0, 1)];
    const predict = (state: Node, time: number): Node =>
      applyNetwork(this.model, decoder, [mean, state, fill(plane, time)], [mean.channels])[0];
    return combine(
      1,
      mean,
      perception * DETAIL,
      decoder === 'adversarial' ? predict(start, 1) : diffuse(predict, start, steps),
    );
  }
}

function withBlankChroma(planes: Node, channels: number): Node {
  if (planes.channels === channels) return planes;
  const blank = fill(planes, 0);
  return concat([planes, blank, blank]);
}
