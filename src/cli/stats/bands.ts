import { BANDS_RULES, credibleBands } from '../../stats/bands/index.js';
import { withColumns } from './named-columns.js';
import { type Subcommand } from '../flags.js';
import { describe, save } from '../one-file.js';
import { complain, rounded } from '../report.js';
import { checkTable, DECAYS, LEVEL, readSignal } from './shared.js';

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
        noise: "the model of the noise, correlated if not given; white is the paper's",
        ...DECAYS,
        backend: 'where to run',
      },
    );
    const { output, axes, column, decimal, ...options } = parse().opts();
    const [input] = command.args;
    checkTable(input, output);
    const { data, metadata } = await readSignal(input, { axes, column, decimal });
    const { estimate, lower, upper, fallback, sigma, autocorrelation, warnings } = await credibleBands(data, options);
    console.log(
      `${input}: σ ${rounded(sigma)}${autocorrelation ? `, autocorrelation ${rounded(autocorrelation)}` : ''}`,
    );
    for (const warning of warnings) complain(input, warning);
    return save(output, withColumns({ estimate, lower, upper, fallback }, metadata.table));
  },
};
