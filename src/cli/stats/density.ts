import { DenoiseError } from '../../errors.js';
import { integer } from '../../options.js';
import type { Raster } from '../../raster/raster.js';
import { DENSITY_RULES, waveletDensity } from '../../stats/density/index.js';
import { formatFor } from '../../node/codecs/index.js';
import { table } from '../../formats/table/index.js';
import { readNamed, withColumns } from './named-columns.js';
import { flag, type Subcommand } from '../flags.js';
import { describe, save } from '../one-file.js';
import { checkClashes } from '../outputs.js';
import { rounded } from '../report.js';
import { numberLists, rowsOf } from './shared.js';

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
        grids: "how many shifted grids to average, up to 8 if not given; 1 is the thesis's",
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
