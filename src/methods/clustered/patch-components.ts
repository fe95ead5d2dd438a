// A guide made of each patch's principal components.
import shader from '../../../shaders/methods/clustered/project.wgsl';
import { gridGroups, type GpuPlanes, type Program, type Resource } from '../../gpu/program.js';
import { symmetricEigen } from '../../math/eigen.js';
import { padMirrored } from '../../raster/border.js';
import type { Planes } from '../../raster/planes.js';
import type { Box, Size } from '../../raster/raster.js';
import type { Work } from '../../work.js';
import { sampleRows, type GuideSource } from './filter.js';

const SAMPLED_PATCHES = 2048;
/** More bands than this are pooled with their neighbours, which keeps the covariance matrix small. */
const MOST_POOLS = 3;

export class PatchComponents implements GuideSource {
  readonly dimensions: number;
  private readonly pools: number;
  private readonly area: number;
  /** For each component, its factor on each band, row and column of a patch. */
  private vectors: number[][] = [];

  constructor(
    private readonly bands: number,
    readonly reach: number,
    components: number,
    private readonly gain: number,
  ) {
    this.pools = Math.min(bands, MOST_POOLS);
    this.area = (2 * reach + 1) ** 2;
    this.dimensions = Math.min(components, this.pools * this.area);
  }

  /** Each band with a margin, and the offsets of a patch's pixels from its first. */
  private pad({ size: [width, height], bands }: Planes): { padded: Float64Array[]; pitch: number; offsets: number[] } {
    const [side, pitch] = [2 * this.reach + 1, width + 2 * this.reach];
    return {
      padded: bands.map((plane) => padMirrored(plane, width, height, this.reach, this.reach)),
      pitch,
      offsets: Array.from({ length: this.area }, (_, at) => Math.floor(at / side) * pitch + (at % side)),
    };
  }

  *learn(size: Size, read: (box: Box) => Planes): Work {
    const { area, bands } = this;
    const n = this.pools * area;
    const poolOf = Array.from({ length: bands }, (_, band) => Math.floor((band * this.pools) / bands));
    const shares = poolOf.map((pool) => poolOf.filter((other) => other === pool).length ** -0.5);
    const [patch, sums, products] = [n, n, n * n].map((length) => new Float64Array(length));
    let count = 0;
    for (const { box, row } of sampleRows(size, 4 * SAMPLED_PATCHES, this.reach)) {
      const { padded, pitch, offsets } = this.pad(read(box));
      for (let x = 0; x < box.size[0]; x += 4, count++) {
        patch.fill(0);
        padded.forEach((plane, band) =>
          offsets.forEach(
            (offset, at) => (patch[poolOf[band] * area + at] += shares[band] * plane[row * pitch + x + offset]),
          ),
        );
        for (let i = 0; i < n; i++) {
          sums[i] += patch[i];
          for (let j = 0; j < n; j++) products[i * n + j] += patch[i] * patch[j];
        }
      }
      yield 0;
    }
    const { values, vectors } = symmetricEigen(
      products.map((each, at) => each - (sums[at % n] * sums[Math.floor(at / n)]) / count),
      n,
    );
    const largest = [...values.keys()].sort((a, b) => values[b] - values[a]).slice(0, this.dimensions);
    this.vectors = largest.map((j) =>
      poolOf.flatMap((pool, band) =>
        Array.from(
          vectors.subarray(j * n + pool * area, j * n + (pool + 1) * area),
          (each) => this.gain * shares[band] * each,
        ),
      ),
    );
  }

  *cpu(input: Planes): Work<Float32Array> {
    const [width, height] = input.size;
    const { padded, pitch, offsets } = this.pad(input);
    const guide = new Float32Array(this.dimensions * width * height);
    for (const [d, vector] of this.vectors.entries()) {
      vector.forEach((factor, element) => {
        const plane = padded[Math.floor(element / this.area)];
        for (let y = 0, at = d * width * height; y < height; y++)
          for (let x = 0, from = y * pitch + offsets[element % this.area]; x < width; x++)
            guide[at++] += factor * plane[from + x];
      });
      yield (d + 1) / this.dimensions;
    }
    return guide;
  }

  gpu(program: Program, { size, bands, buffer }: GpuPlanes): Resource {
    const { dimensions, vectors } = this;
    const guide = program.planes(size, dimensions).buffer;
    const [groups, elements] = [Math.ceil(dimensions / 4), bands * this.area];
    const components = Array.from(
      { length: 4 * groups * elements },
      (_, at) => vectors[4 * Math.floor(at / 4 / elements) + (at % 4)]?.[(at >> 2) % elements] ?? 0,
    );
    program.dispatch(shader, {
      params: { size: size.slice(0, 2), bands, radius: this.reach, dimensions },
      bind: { planes: buffer, components: program.table(components), guide },
      groups: gridGroups(size[0], size[1], groups),
      cost: 20 * size[0] * size[1] * elements * groups,
    });
    return guide;
  }
}
