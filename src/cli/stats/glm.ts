import { join } from 'node:path';
import { GLM_RULES, spatialGlm } from '../../stats/glm/index.js';
import { makeFolder } from '../../node/disk.js';
import { readRaster, readRasters } from '../../node/files.js';
import { extensionOf } from '../../node/codecs/index.js';
import { headerForMaps } from '../../formats/nifti.js';
import { readNamed } from './named-columns.js';
import { type Subcommand } from '../flags.js';
import { describe, save } from '../one-file.js';
import { checkClashes } from '../outputs.js';
import { complain, EXIT } from '../report.js';
import { numberLists, rowsOf } from './shared.js';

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
        noise: "the model of the noise, correlated if not given; white is the paper's",
        wavelet: 'an orthogonal wavelet, sym4 if not given',
        levels: 'levels of wavelets, 2 if not given, or 3 for white noise',
        iterations: 'rounds of updates, 8 if not given',
        alpha: "fixes the prior's precision; 0 is least squares",
        priors: "the mixture's priors, for white noise",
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
    const { effects, noise, contrasts, warnings, backend } = await spatialGlm(scans, rowsOf(columns), {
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
    for (const warning of warnings) complain(command.args[0], warning);
    return EXIT.done;
  },
};
