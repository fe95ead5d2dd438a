// The subcommands that make a picture by other means than denoising one.
import { inpaint as fill, INPAINT_RULES } from '../api/inpaint.js';
import { WHERE } from '../engine/where.js';
import { decompress as decode } from '../api/decompress.js';
import { COMPRESSION_RULES } from '../methods/compression/options.js';
import { oneOf } from '../options.js';
import { fitToRange, integerRange } from '../raster/raster.js';
import { readBytes } from '../node/disk.js';
import { readRaster, readRasters } from '../node/files.js';
import { formatFor } from '../node/codecs/index.js';
import type { Subcommand } from './flags.js';
import { COMPRESSION_HELP, FOR_GAUSSIAN_NOISE } from './methods.js';
import { describe, save } from './one-file.js';
import { checkClashes } from './outputs.js';
import { withProgressBar } from './progress.js';

const BACKEND = { backend: 'where to run' };

export const inpaint: Subcommand = {
  summary: 'Fills in the pixels that a mask marks.',
  async run(command, parse) {
    const rules = { ...INPAINT_RULES, ...WHERE, prior: oneOf(...Object.keys(FOR_GAUSSIAN_NOISE), 'none') };
    describe(command, ['<input>', 'an image'], 'the file to write', rules, {
      prior: 'the denoiser to draw on, cnn if not given',
      iterations: 'how many to run',
      ...BACKEND,
    }).requiredOption('--mask <file>', 'an image of the same size, which is 0 where a pixel is known');
    const { output, mask, prior = 'cnn', iterations, backend, ...read } = parse().opts();
    const [input] = command.args;
    checkClashes([{ input, output }], [mask]);
    const [file, marks] = await Promise.all([readRasters(input, read), readRaster(mask)]);
    formatFor(output).check(file);
    const options = { prior: prior === 'none' ? null : FOR_GAUSSIAN_NOISE[prior].create({}), iterations, backend };
    const rasters = [...file.rasters];
    await withProgressBar(input, async (show) => {
      for (const [at, raster] of rasters.entries())
        rasters[at] = await fill(raster, marks, {
          ...options,
          onProgress: (done) => show((at + done) / rasters.length),
        });
    });
    return save(output, { ...file, rasters });
  },
};

export const decompress: Subcommand = {
  summary: 'Decodes a bitstream that --method compression --save-details wrote.',
  async run(command, parse) {
    const { weights: weightsHelp, ...help } = COMPRESSION_HELP;
    const rules = { ...COMPRESSION_RULES, ...WHERE, type: oneOf('uint8', 'uint16', 'float32') };
    describe(command, ['<input>', 'a .wdnz file'], 'the file to write', rules, {
      ...help,
      type: 'the samples to write, uint8 if not given',
      ...BACKEND,
    }).option('--weights <file>', weightsHelp);
    const { output, weights, type = 'uint8', decoder, perception, iterations, seed, backend } = parse().opts();
    const [input] = command.args;
    checkClashes([{ input, output }], weights ? [weights] : []);
    formatFor(output);
    const options = { decoder, perception, iterations, seed, backend, weights: weights && (await readBytes(weights)) };
    const picture = await decode(await readBytes(input), options);
    const data = new (type === 'uint8' ? Uint8Array : type === 'uint16' ? Uint16Array : Float32Array)(
      picture.data.length,
    );
    const range = integerRange(data);
    picture.data.forEach((value, at) => (data[at] = fitToRange(value, range)));
    return save(output, { rasters: [{ ...picture, data }], metadata: {} });
  },
};
