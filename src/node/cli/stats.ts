// The subcommands for webgpu-denoise/stats.
import { join } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { DenoiseError } from '../../errors.js';
import { integer } from '../../options.js';
import type { Raster } from '../../raster/raster.js';
import { BANDS_RULES, credibleBands } from '../../stats/bands/index.js';
import { DENSITY_RULES, waveletDensity } from '../../stats/density/index.js';
import { GLM_RULES, spatialGlm } from '../../stats/glm/index.js';
import { LONG_MEMORY_RULES, longMemoryRegression } from '../../stats/long-memory/index.js';
import type { Summary } from '../../stats/long-memory/summary.js';
import { makeFolder } from '../disk.js';
import { readRaster, readRasters } from '../files.js';
import type { RasterFile, ReadOptions } from '../formats/format.js';
import { extensionOf, formatFor } from '../formats/index.js';
import { headerForMaps } from '../formats/nifti.js';
import { table } from '../formats/table/index.js';
import { readNamed, withColumns } from '../formats/table/named.js';
import { flag, repeated, type Subcommand } from './flags.js';
import { describe, save } from './one-file.js';
import { checkClashes } from './outputs.js';
import { complain, EXIT, rounded } from './report.js';

const DECAYS = { varianceDecay: "the prior's α; raise it for smooth signals", sparsityDecay: "the prior's β" };
const LEVEL = { level: "each interval's probability, 0.95 if not given" };

function numberLists(text: string, earlier: number[][] = []): number[][] {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  if (!numbers.every(Number.isFinite)) throw new InvalidArgumentError('It must be numbers with commas between.');
  return [...earlier, numbers];
}

const rowsOf = (columns: readonly ArrayLike<number>[]): number[][] =>
  Array.from(columns[0] ?? [], (_, at) => columns.map((column) => column[at]));

function checkTable(input: string, output: string): void {
  checkClashes([{ input, output }], []);
  if (formatFor(output) !== table)
    throw new DenoiseError('invalid-option', `The results are a table, so -o must end in .csv or .tsv.`);
}

async function readSignal(path: string, read: ReadOptions): Promise<RasterFile> {
  const { rasters, metadata } = await readRasters(path, read);
  if (rasters.length > 1 || rasters[0].data.length > rasters[0].width)
    throw new DenoiseError('invalid-input', `${path} must hold one signal. For a table, give one --column.`);
  return { ...rasters[0], metadata };
}

export const bands: Subcommand = {
  summary: 'Denoises a signal, with a credible interval at each sample.',
  async run(command, parse) {
    describe(
      command,
      ['<input>', 'a table or a .npy signal'],
      'the table to write, with estimate, lower, upper and fallback added',
      BANDS_RULES,
      {
        ...LEVEL,
        prior: 'the law of the nonzero details',
        wavelet: 'an orthogonal wavelet, sym8 if not given',
        boundary: 'how the signal continues past its ends',
        sigma: "the noise's deviation, measured if not given",
        ...DECAYS,
        backend: 'where to run',
      },
    );
    const { output, axes, column, decimal, ...options } = parse().opts();
    const [input] = command.args;
    checkTable(input, output);
    const { data, metadata } = await readSignal(input, { axes, column, decimal });
    const { estimate, lower, upper, fallback, sigma } = await credibleBands(data, options);
    console.log(`${input}: σ ${rounded(sigma)}`);
    return save(output, withColumns({ estimate, lower, upper, fallback }, metadata.table));
  },
};

export const regress: Subcommand = {
  summary: 'Splits a series into covariate effects, a signal and noise with long memory.',
  async run(command, parse) {
    describe(
      command,
      ['<input>', 'a table or a .npy signal'],
      'the table to write, with the signal and its interval added',
      LONG_MEMORY_RULES,
      {
        ...LEVEL,
        ar: "the noise's autoregressive order",
        ma: "the noise's moving-average order",
        wavelet: 'an orthogonal wavelet, db4 if not given',
        chains: 'chains to run, 3 if not given',
        iterations: 'the length of each, 600 if not given',
        seed: 'for the random draws',
        ...DECAYS,
      },
    )
      .option('--covariate <name>', 'a column of the input to regress on; repeat it for several', repeated)
      .option('--trend', 'regress on the sample number too')
      .option('--json', 'print the summaries as JSON');
    const { output, axes, column, decimal, covariate, trend, json, ...options } = parse().opts();
    const [input] = command.args;
    checkTable(input, output);
    const { data, metadata } = await readSignal(input, { axes, column, decimal });
    const { names, columns } = covariate
      ? await readNamed(input, { column: covariate, decimal })
      : { names: [], columns: [] };
    const design = rowsOf(trend ? [...columns, Array.from(data.keys())] : columns);
    const { signal, coefficients, d, variance, ar, ma } = await longMemoryRegression(data, design, options);

    const numbered = (name: string, list: Summary[]): (Summary & { name: string })[] =>
      list.map((each, at) => ({ name: `${name} ${at + 1}`, ...each }));
    const lines = [
      ...coefficients.map((each, at) => ({ name: names[at] ?? 'trend', ...each })),
      { name: 'd', ...d },
      { name: 'variance', ...variance },
      ...numbered('ar', ar),
      ...numbered('ma', ma),
    ];
    if (json) console.log(JSON.stringify(lines));
    else
      for (const { name, mean, lower, upper, rHat, effectiveSize } of lines)
        console.log(
          `${name}: ${rounded(mean)} (${rounded(lower)} to ${rounded(upper)}), R-hat ${rHat.toFixed(2)}, effective size ${Math.round(effectiveSize)}`,
        );
    if (lines.some(({ rHat }) => rHat > 1.1)) complain('The chains disagree. Raise --iterations.');
    return save(output, withColumns({ signal: signal.mean, lower: signal.lower, upper: signal.upper }, metadata.table));
  },
};

export const glm: Subcommand = {
  summary: 'Regresses a stack of images or volumes on a design, with sparse spatial priors.',
  async run(command, parse) {
    describe(
      command,
      ['<scans...>', 'a file of time points, or a file for each'],
      'a folder for the effects, noise, contrasts, deviations and probabilities',
      GLM_RULES,
      {
        threshold: 'the size that a contrast must exceed',
        wavelet: 'an orthogonal wavelet, sym4 if not given',
        levels: 'levels of wavelets, 3 if not given',
        iterations: 'rounds of updates, 8 if not given',
        alpha: "fixes the prior's precision; 0 is least squares",
        priors: "the mixture's priors",
        backend: 'where to run',
      },
    )
      .requiredOption(
        '--design <table>',
        'a row for each scan, and a column (or --column) for each regressor, the baseline included',
      )
      .option('--contrast <weights>', 'such as 1,-1,0; repeat it for several', numberLists)
      .option('--mask <file>', 'nonzero where to fit');
    const { output, axes, column, decimal, design, contrast, mask, ...options } = parse().opts();
    const files = [];
    for (const input of command.args) files.push(await readRasters(input, { axes }));
    const header = files[0].metadata.nifti;
    const extension = !header ? '.npy' : extensionOf(command.args[0]) === '.nii.gz' ? '.nii.gz' : '.nii';
    const jobs = ['effects', 'noise', 'contrasts', 'deviations', 'probabilities'].map((name) => ({
      input: command.args[0],
      output: join(output, name + extension),
    }));
    checkClashes(jobs, [...command.args, design, ...(mask ? [mask] : [])]);

    const { names, columns } = await readNamed(design, { column, decimal });
    const scans = files.flatMap(({ rasters }) => rasters);
    const { effects, noise, contrasts, backend } = await spatialGlm(scans, rowsOf(columns), {
      ...options,
      contrasts: contrast,
      mask: mask && (await readRaster(mask)),
    });
    const maps = [
      effects,
      [noise],
      ...(['effect', 'deviation', 'probability'] as const).map((name) => contrasts.map((each) => each[name])),
    ];
    await makeFolder(output);
    const spatial = (noise.depth ?? 1) > 1 ? 'zyx' : 'yx';
    for (const [at, rasters] of maps.entries())
      await save(jobs[at].output, {
        rasters,
        metadata: header ? { nifti: headerForMaps(header, rasters.length) } : { axes: `t${spatial}` },
      });
    console.log(`${scans.length} scans on ${names.join(', ')}, on the ${backend.toUpperCase()}: ${output}`);
    return EXIT.done;
  },
};

export const density: Subcommand = {
  summary: 'Estimates the density of points in one to three dimensions.',
  async run(command, parse) {
    describe(
      command,
      ['<input>', 'a table with a column (or --column) for each coordinate'],
      'a table of cells and their density, or a .npy, .tif or .nii grid',
      DENSITY_RULES,
      {
        wavelet: 'db4 if not given',
        resolution: 'the finest level, chosen if not given',
        detailLevels: 'levels of details to threshold, 1 if not given',
        ranking: 'how details are ranked',
        criterion: 'how estimates are scored',
        neighbours: 'which neighbour measures the room around a point',
        backend: 'where to run',
      },
    )
      .addOption(
        flag('side', 'cells along each axis, 256 if not given, or 64 in three dimensions', integer(1, 2 ** 20)),
      )
      .option('--bounds <least,most>', "an axis's range; repeat it for each", numberLists);
    const { output, axes, column, decimal, side, ...options } = parse().opts();
    if (axes) throw new DenoiseError('invalid-option', 'Points come in a table, which has no --axes.');
    const [input] = command.args;
    checkClashes([{ input, output }], []);
    const asTable = formatFor(output) === table;
    const { names, columns } = await readNamed(input, { column, decimal });
    if (columns.length > 3)
      throw new DenoiseError('invalid-option', `Pick up to three of ${names.join(', ')} with --column.`);
    const { grid, bounds, resolution, kept, ties } = await waveletDensity(rowsOf(columns), options);
    const cells: Raster = await grid(side ?? (columns.length < 3 ? 256 : 64));
    const ranges = bounds.map((range, axis) => `${names[axis]} ${range.map((end) => rounded(end, 6)).join(' to ')}`);
    console.log(
      `${input}: ${ranges.join(', ')}; resolution ${resolution}, ${kept} details kept, ${ties} coincident points`,
    );
    if (!asTable) return save(output, { rasters: [cells], metadata: { axes: 'zyx'.slice(-columns.length) } });
    const centres = bounds.map(([least, most], axis) => [
      `${names[axis]}${names.indexOf(names[axis]) < axis || /^(\d+|density)$/.test(names[axis]) ? ` (${axis + 1})` : ''}`,
      Array.from(
        cells.data,
        (_, at) =>
          least + ((most - least) * ((Math.floor(at / cells.width ** axis) % cells.width) + 0.5)) / cells.width,
      ),
    ]);
    return save(output, withColumns({ ...Object.fromEntries(centres), density: cells.data }));
  },
};
