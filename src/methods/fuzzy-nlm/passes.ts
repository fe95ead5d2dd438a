// Algorithm 1 in full. After the first pass each pixel has a patch and weights of its own, so nothing is shared by shifts.
import estimateShader from '../../../shaders/methods/fuzzy-nlm/estimate.wgsl';
import exponentiateShader from '../../../shaders/methods/fuzzy-nlm/exponentiate.wgsl';
import weighShader from '../../../shaders/methods/fuzzy-nlm/weigh.wgsl';
import { recordCopy } from '../../ops/copy.js';
import { gridGroups, type GpuPlanes, type Program } from '../../gpu/program.js';
import { padMirrored } from '../../raster/border.js';
import { createPlanes, type Planes } from '../../raster/planes.js';
import type { Work } from '../../work.js';
import { patchMeans, recordPatchMeans, type FuzzySettings } from './first-pass.js';

const offsetsWithin = (across: number, down: number): [number, number][] =>
  Array.from({ length: (2 * across + 1) * (2 * down + 1) }, (_, at) => [
    (at % (2 * across + 1)) - across,
    Math.floor(at / (2 * across + 1)) - down,
  ]);

/** A pixel's passes depend on the others only through their means, so it redoes its earlier ones and stores nothing else. */
export function* passesCpu(input: Planes, settings: FuzzySettings, iterations: number): Work<Planes> {
  const { radius, search, alpha, beta, falloff, variance } = settings;
  const [width, height] = input.size;
  const [marginX, marginY] = [search[0] + radius, search[1] + radius];
  const pitch = width + 2 * marginX;
  const area = pitch * (height + 2 * marginY);
  const noisy = new Float64Array(area * input.bands.length);
  input.bands.forEach((plane, band) =>
    padMirrored(plane, width, height, marginX, marginY, noisy.subarray(band * area)),
  );
  const elements = Int32Array.from(
    offsetsWithin(radius, radius).flatMap(([x, y]) => input.bands.map((_, band) => band * area + y * pitch + x)),
  );
  const offsets = offsetsWithin(search[0], search[1]);
  const shifts = Int32Array.from(offsets, ([x, y]) => y * pitch + x);
  const priors = Float64Array.from(offsets, ([x, y]) => falloff * (x * x + y * y));
  const [patch, weights] = [new Float64Array(elements.length), new Float64Array(shifts.length)];

  const update = (pixel: number, means: Float64Array): void => {
    const squares = weights.reduce((total, weight) => total + weight * weight, 0);
    let most = -Infinity;
    for (let j = 0; j < shifts.length; j++) {
      let distance = -variance * (squares - 2 * weights[j] + 1);
      for (let e = 0, other = pixel + shifts[j]; e < elements.length; e++)
        distance += (patch[e] - noisy[other + elements[e]]) ** 2;
      weights[j] = -alpha * Math.max(distance, 0) - beta * (means[pixel] - means[pixel + shifts[j]]) ** 2 - priors[j];
      most = Math.max(most, weights[j]);
    }
    let total = 0;
    for (let j = 0; j < shifts.length; j++) total += weights[j] = Math.exp(weights[j] - most);
    patch.fill(0);
    for (let j = 0; j < shifts.length; j++) {
      const weight = (weights[j] /= total);
      for (let e = 0, other = pixel + shifts[j]; e < elements.length; e++)
        patch[e] += weight * noisy[other + elements[e]];
    }
  };

  const result = createPlanes(input.size, input.bands.length);
  const latest = patchMeans(input, radius);
  const history: Float64Array[] = [];
  const middle = (elements.length - input.bands.length) / 2;
  for (let pass = 0; pass < iterations; pass++) {
    history.push(padMirrored(latest, width, height, marginX, marginY));
    for (let at = 0; at < latest.length; at++) {
      const pixel = (Math.floor(at / width) + marginY) * pitch + (at % width) + marginX;
      elements.forEach((element, e) => (patch[e] = noisy[pixel + element]));
      weights.fill(0)[shifts.length >> 1] = 1;
      for (const means of history) update(pixel, means);
      latest[at] = patch.reduce((total, value) => total + value) / patch.length;
      result.bands.forEach((plane, band) => (plane[at] = patch[middle + band]));
      if (at % 64 === 0) yield ((pass + 1) * (pass + (2 * at) / latest.length)) / (iterations * (iterations + 1));
    }
  }
  return result;
}

export function passesGpu(program: Program, input: GpuPlanes, settings: FuzzySettings, iterations: number): GpuPlanes {
  const { size, bands, buffer: planes } = input;
  const [width, height] = size;
  const shifts = (2 * settings.search[0] + 1) * (2 * settings.search[1] + 1);
  const elements = (2 * settings.radius + 1) ** 2 * bands;
  const means = recordPatchMeans(program, input, settings.radius);
  const [weights, estimates] = [shifts, elements + 3].map((count) => program.planes(size, count).buffer);
  const cost = 30 * width * height * shifts * elements;
  for (let pass = 0; ; pass++) {
    const params = {
      ...settings,
      size: [width, height],
      search: settings.search.slice(0, 2),
      bands,
      shifts,
      initial: Number(pass === 0),
    };
    program.dispatch(estimateShader, {
      params,
      bind: { planes, means, weights, estimates },
      groups: gridGroups(width, height, elements + 1),
      cost,
    });
    if (pass === iterations) break;
    program.dispatch(weighShader, {
      params,
      bind: { planes, estimates, weights },
      groups: gridGroups(width, height, shifts),
      cost,
    });
    program.dispatch(exponentiateShader, {
      params,
      bind: { weights },
      groups: gridGroups(width, height),
      cost: cost / elements,
    });
  }
  recordCopy(program, estimates, ((elements - bands) / 2) * width * height, planes, 0, bands * width * height);
  return input;
}
