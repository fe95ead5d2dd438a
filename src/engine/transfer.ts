// Moves tiles between a raster and planes on the GPU.
import packShader from '../../shaders/engine/pack.wgsl';
import unpackShader from '../../shaders/engine/unpack.wgsl';
import { linearGroups, type BufferSpec, type GpuPlanes, type Program } from '../gpu/program.js';
import type { Shader } from '../gpu/shader.js';
import { readPlanes, writePlanes, type Units } from '../raster/planes.js';
import { bandsOf, forEachRow, integerRange, perAxis, samplesLike, sizeOf, volumeOf } from '../raster/raster.js';
import type { Box, Raster, Samples, Size, Tile } from '../raster/raster.js';

export interface Transfer {
  /** Records the way in: what to upload to, and the planes that result. */
  recordInput(program: Program, size: Size): { uploaded: BufferSpec; planes: GpuPlanes };
  /** Records the way out, and returns what to read back. */
  recordOutput(program: Program, planes: GpuPlanes, uploaded: BufferSpec): BufferSpec;
  read(window: Box, mapped: ArrayBuffer): void;
  write(output: Raster, tile: Tile, mapped: ArrayBuffer): void;
}

/** Sends samples as they are and converts them on the GPU: a quarter of the traffic for 8-bit data. */
function packedTransfer(raster: Raster, { origin, unit }: Units): Transfer {
  const { data, channels } = raster;
  const size = sizeOf(raster);
  const constants = {
    BITS: 8 * data.BYTES_PER_ELEMENT,
    SIGNED: integerRange(data)?.[0] === -32768,
    CHANNELS: channels,
    BANDS: bandsOf(raster),
  };
  const view = (mapped: ArrayBuffer): Samples => samplesLike(data, mapped);
  const convert = (program: Program, shader: Shader, words: BufferSpec, planes: GpuPlanes, scale: number): void =>
    program.dispatch(shader, {
      constants,
      params: { pixels: volumeOf(planes.size), scale },
      bind: { origin: program.table(origin), words, planes: planes.buffer },
      groups: linearGroups(words.bytes / 4),
      cost: 10 * planes.buffer.bytes,
    });
  return {
    recordInput(program, window) {
      const uploaded = program.buffer(volumeOf(window) * channels * data.BYTES_PER_ELEMENT);
      const planes = program.planes(window, constants.BANDS);
      convert(program, unpackShader, uploaded, planes, 1 / unit);
      return { uploaded, planes };
    },
    recordOutput(program, planes, uploaded) {
      convert(program, packShader, uploaded, planes, unit);
      return uploaded;
    },
    read(window, mapped) {
      const samples = view(mapped);
      const length = window.size[0] * channels;
      forEachRow(size, window, (pixel, y, z) =>
        samples.set(data.subarray(pixel * channels, pixel * channels + length), (z * window.size[1] + y) * length),
      );
    },
    write(output, { window, core }, mapped) {
      const samples = view(mapped);
      const [left, top, front] = perAxis((axis) => core.corner[axis] - window.corner[axis]);
      forEachRow(size, core, (pixel, y, z) => {
        const from = (((front + z) * window.size[1] + top + y) * window.size[0] + left) * channels;
        output.data.set(samples.subarray(from, from + core.size[0] * channels), pixel * channels);
      });
    },
  };
}

/** Converts on the host, in f64. */
function planarTransfer(raster: Raster, units: Units): Transfer {
  return {
    recordInput(program, window) {
      const planes = program.planes(window, bandsOf(raster));
      return { uploaded: planes.buffer, planes };
    },
    recordOutput: (_, planes) => planes.buffer,
    read(window, mapped) {
      readPlanes(raster, window, units).bands.forEach((plane, band) =>
        new Float32Array(mapped).set(plane, band * plane.length),
      );
    },
    write(output, { window, core }, mapped) {
      const area = volumeOf(window.size);
      const bands = units.origin.map((_, band) => new Float32Array(mapped, 4 * band * area, area));
      writePlanes(output, { size: window.size, bands }, window, core, units);
    },
  };
}

/** Whether samples travel as they are. WGSL has no f64, and may flush or overflow near the ends of f32's range. */
export const isPacked = ({ data }: Raster, { unit }: Units): boolean =>
  data.BYTES_PER_ELEMENT < 8 && Math.abs(Math.log10(unit)) < 20;

export function createTransfer(raster: Raster, units: Units): Transfer {
  return (isPacked(raster, units) ? packedTransfer : planarTransfer)(raster, units);
}
