import { LONG_MEMORY_RULES, longMemoryRegression } from '../../stats/long-memory/index.js';
import type { Summary } from '../../stats/long-memory/summary.js';
import { readNamed, withColumns } from './named-columns.js';
import { repeated, type Subcommand } from '../flags.js';
import { describe, save } from '../one-file.js';
import { complain, rounded } from '../report.js';
import { checkTable, DECAYS, LEVEL, readSignal, rowsOf } from './shared.js';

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
        cycles: 'finds seasons and counts them as signal, true if not given',
        wavelet: 'an orthogonal wavelet, db4 if not given',
        chains: 'chains to run, 3 if not given',
        iterations: 'the length of each, 600 if not given, or 1,200 with --ar or --ma',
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
    const { signal, coefficients, d, variance, ar, ma, periods, warnings } = await longMemoryRegression(
      data,
      design,
      options,
    );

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
    if (periods.length > 0)
      complain(input, `The signal includes cycles of period ${periods.map((period) => rounded(period)).join(', ')}.`);
    for (const warning of warnings) complain(input, warning);
    return save(output, withColumns({ signal: signal.mean, lower: signal.lower, upper: signal.upper }, metadata.table));
  },
};
