import { estimateNoise } from '../api/estimate-noise.js';
import { DenoiseError } from '../errors.js';
import { mean } from '../math/statistics.js';
import { psnr } from '../metrics/psnr.js';
import { ssim } from '../metrics/ssim.js';
import { kebabCase } from '../names.js';
import { positive } from '../options.js';
import { readRasters } from '../node/files.js';
import { turnUpright } from '../formats/orientation.js';
import { orientationOf } from '../formats/tiff/exif.js';
import { createCommand, flag, noDataFlag, withReadFlags, type Subcommand } from './flags.js';
import { listInputs } from './inputs.js';
import { METHODS } from './methods.js';
import { describeNoise } from './noise-report.js';
import { decompress, inpaint } from './pictures.js';
import { asText, complain, EXIT, forEachInput } from './report.js';
import { bands } from './stats/bands.js';
import { density } from './stats/density.js';
import { glm } from './stats/glm.js';
import { regress } from './stats/regress.js';

const estimate: Subcommand = {
  summary: 'Measures the noise in each input.',
  async run(command, parse) {
    withReadFlags(
      command
        .argument('<input...>', 'files or folders')
        .addOption(noDataFlag())
        .option('--json', 'print each noise model as a line of JSON'),
    );
    const { json, nodata, ...read } = parse().opts();
    return forEachInput(await listInputs(command.args), async ({ input }) => {
      const { rasters, metadata } = await readRasters(input, read);
      for (const warning of metadata.warnings ?? []) complain(input, warning);
      for (const [index, raster] of rasters.entries()) {
        const noise = await estimateNoise(raster, { noData: nodata ?? metadata.noData });
        const column = metadata.columns?.[index];
        const several = rasters.length > 1;
        console.log(
          json
            ? JSON.stringify({ input, ...(several && { index }), column, ...noise })
            : `${input}${column ? `, column ${asText(column)}` : several ? ` [${index}]` : ''}: ${describeNoise(noise)}`,
        );
      }
    });
  },
};

const compare: Subcommand = {
  summary: 'Gives the PSNR and SSIM of each input against a reference.',
  async run(command, parse) {
    withReadFlags(command.argument('<reference>', 'the clean file').argument('<input...>', 'the files to score'))
      .addOption(flag('peak', "the signal's range, from the reference if not given", positive))
      .option('--json', 'print a line of JSON for each input; identical files have a psnr of null');
    const { json, peak, ...read } = parse().opts();
    const [reference, ...inputs] = command.args;
    const truth = await readRasters(reference, read);
    return forEachInput(await listInputs(inputs), async ({ input }) => {
      const file = await readRasters(input, read);
      if (file.rasters.length !== truth.rasters.length)
        throw new DenoiseError(
          'invalid-input',
          `It holds ${file.rasters.length} raster(s), and the reference ${truth.rasters.length}.`,
        );
      const turns = [truth, file].map(({ metadata }) => orientationOf(metadata.exif));
      const [a, b] = [truth, file].map(({ rasters }, at) =>
        rasters.map((each) => (turns[0] === turns[1] ? each : turnUpright(each, turns[at]))),
      );
      const [first, second] = [psnr, ssim].map((metric) => mean(a.map((each, at) => metric(each, b[at], { peak }))));
      console.log(
        json
          ? JSON.stringify({ reference, input, psnr: first, ssim: second })
          : `${input}: PSNR ${first.toFixed(2)} dB, SSIM ${second.toFixed(4)}`,
      );
    });
  },
};

const methods: Subcommand = {
  summary: 'Lists the methods.',
  async run(command, parse) {
    command.option('--json', 'print a line of JSON for each method, with its flags');
    const { json } = parse().opts();
    for (const [name, { summary, rules }] of Object.entries(METHODS)) {
      const flags = Object.keys(rules).map((option) => `--${kebabCase(option)}`);
      console.log(json ? JSON.stringify({ name, summary, flags }) : `${name.padEnd(18)}${summary}`);
    }
    if (!json) console.log("\nFor a method's options: webgpu-denoise --method NAME --help");
    return EXIT.done;
  },
};

export const SUBCOMMANDS: Readonly<Record<string, Subcommand>> = {
  estimate,
  compare,
  methods,
  inpaint,
  decompress,
  bands,
  glm,
  regress,
  density,
};

export function runSubcommand(name: string, argv: string[]): Promise<number> {
  const { summary, run } = SUBCOMMANDS[name];
  const command = createCommand(name, summary);
  return run(command, () => command.parse(argv, { from: 'user' }));
}
