import { Option, type Command } from 'commander';
import { DENOISER_RULES } from '../engine/engine.js';
import { DATA_RULES, NOISE_RULES } from '../engine/problem.js';
import type { RunOptions } from '../engine/types.js';
import { DenoiseError } from '../errors.js';
import { WRITE_RULES } from '../formats/writing.js';
import { kebabCase } from '../names.js';
import { nonNegative, oneOf, rule } from '../options.js';
import { readBytes } from '../node/disk.js';
import { readRaster } from '../node/files.js';
import { catalogue } from '../node/codecs/index.js';
import { createCommand, flag, noDataFlag, repeated, withReadFlags } from './flags.js';
import { FILE_OPTIONS, isChosenBy, METHODS } from './methods.js';
import type { Request } from './request.js';
import { SUBCOMMANDS } from './subcommands.js';
import { VIDEO_EXTENSIONS } from './video/containers.js';

const SIGMA_FLAG = rule('a number of 0 or more, or one per channel such as 5,4,6', NOISE_RULES.sigma.accepts);

const FORMATS = [...catalogue.extensions.map((each) => each.slice(1)), ...VIDEO_EXTENSIONS];

const EXAMPLES = `
Examples:
  webgpu-denoise noisy.jpg -o clean.jpg                  measure the noise and remove it
  webgpu-denoise noisy.jpg -o clean.jpg --strength 0.7   leave some of it
  webgpu-denoise shots/ -o denoised/ --skip-existing     a folder, resuming an earlier run
  webgpu-denoise noisy.mp4 -o clean.mp4                  a video with its sound, through ffmpeg
  webgpu-denoise scan.nii.gz -o clean.nii.gz --sigma 12  noise of a known level
  webgpu-denoise log.csv -o smooth.csv --column volts    a column of a table
  webgpu-denoise estimate noisy.jpg                      only measure the noise`;

function refuse(problem: string): never {
  throw new DenoiseError('invalid-option', problem);
}

export function describeCommand(version: string): Command {
  const summaries = Object.entries(SUBCOMMANDS).map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}`);
  const command = createCommand(
    '',
    'Removes noise from images, volumes, signals and video, on the GPU if there is one.',
  )
    .usage('<input...> -o <file or folder> [options]')
    .argument('<input...>', 'files or folders to denoise, or - for Y4M on standard input')
    .requiredOption(
      '-o, --output <path>',
      'a file, or a folder in which the outputs keep their names, or - for Y4M on standard output',
    )
    .addOption(flag('method', 'how to denoise, chosen from the data if not given', oneOf(...Object.keys(METHODS))))
    .addOption(flag('sigma', "the noise's deviation in the data's units, measured if not given", SIGMA_FLAG))
    .addOption(flag('strength', 'scales the noise to remove, 1 if not given', nonNegative))
    .addOption(flag('peak', "the signal's range, measured if not given", NOISE_RULES.peak))
    .addOption(noDataFlag())
    .addOption(flag('bayer', "a raw mosaic's pattern, detected if not given", DATA_RULES.bayer))
    .option('--albedo <file>', "a render's surface colours, to guide the default method")
    .option('--normal <file>', "a render's surface normals, likewise")
    .addOption(flag('backend', 'where to run', DENOISER_RULES.backend).default('auto'))
    .addOption(flag('format', 'what to write in a folder', oneOf(...FORMATS)))
    .addOption(
      flag(
        'outputQuality',
        'of JPEG, WebP, AVIF or video output; if not given, 95 for JPEG and 90 for video',
        WRITE_RULES.quality,
      ),
    )
    .option('--skip-existing', 'leave outputs that exist alone, to resume a batch')
    .option('--save-details', "write a method's mask, noise map or bitstream beside each output")
    .option(
      '--temporal',
      'filter over time, with pictures as consecutive frames; the default for MP4, MOV, MKV and WebM',
    )
    .option('--no-temporal', "denoise each of a video's frames by itself")
    .option('--json', 'print a line of JSON for each input')
    .version(version)
    .addHelpText(
      'after',
      `\nFor another method's options, pass --method NAME --help.\n\nCommands:\n${summaries.join('\n')}\n${EXAMPLES}`,
    );
  return withReadFlags(command);
}

function addMethodFlags(command: Command, methods: string[]): void {
  for (const name of new Set(methods.flatMap((method) => Object.keys(METHODS[method].rules)))) {
    const owners = methods.filter((method) => name in METHODS[method].rules);
    const { rules, help, summary } = METHODS[owners[0]];
    // A flag that methods share takes what any of them accepts, and the chosen one then has its say.
    const expected = owners.map((method) => `${METHODS[method].rules[name].expected} for ${method}`).join('; ');
    const shared = rule(expected, (value) => owners.some((method) => METHODS[method].rules[name].accepts(value)));
    const option = FILE_OPTIONS.includes(name)
      ? new Option(`--${kebabCase(name)} <file>`, help[name]).argParser(repeated)
      : flag(name, help[name], owners.length > 1 ? shared : rules[name]);
    command.addOption(option.helpGroup(`--method ${owners[0]}: ${summary}`));
  }
}

/** A method's flags are enough to choose it, if they fit only one. */
async function chooseMethod(
  named: string | undefined,
  options: Record<string, unknown>,
  axes?: string,
): Promise<RunOptions['method']> {
  const flags = Object.keys(options);
  const fitting = Object.keys(METHODS).filter((name) => isChosenBy(name, flags));
  const method = named ?? (fitting.length === 1 ? fitting[0] : 'auto');
  const foreign = flags.find((name) => !(name in METHODS[method].rules));
  if (foreign) {
    const owners = Object.keys(METHODS).filter((name) => foreign in METHODS[name].rules);
    refuse(`--${kebabCase(foreign)} needs another --method than ${method}: ${owners.join(' or ')}.`);
  }
  const files = flags
    .filter((name) => FILE_OPTIONS.includes(name))
    .map(async (name) => {
      if (name === 'weights') return [name, await readBytes((options[name] as string[]).at(-1)!)];
      const rasters = await Promise.all(
        (options[name] as string[]).map((path) => readRaster(path, { axes: name === 'guide' ? axes : undefined })),
      );
      return [name, rasters.length > 1 ? rasters : rasters[0]];
    });
  return METHODS[method].create({ ...options, ...Object.fromEntries(await Promise.all(files)) });
}

/** The flags that decide the result, for DICOM's record. Files are left out, since their paths may name a patient. */
function derivationOf(options: Record<string, unknown>): string {
  const flags = Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `--${kebabCase(name)} ${FILE_OPTIONS.includes(name) ? 'FILE' : value}`);
  return ['Denoised by webgpu-denoise', ...flags].join(' ');
}

export async function parseArguments(given: string[], version: string): Promise<Request> {
  const argv = given.length > 0 ? given : ['--help'];
  const command = describeCommand(version);
  const asked = /--method[= ](\S+)/.exec(argv.join(' '))?.[1] ?? '';
  const helping = argv.includes('--help') || argv.includes('-h');
  addMethodFlags(command, helping ? [Object.hasOwn(METHODS, asked) ? asked : 'auto'] : Object.keys(METHODS));
  const { output, format, backend, json, temporal, skipExisting, saveDetails, ...rest } = command
    .parse(argv, { from: 'user' })
    .opts();
  const { axes, column, decimal, method, sigma, strength, peak, nodata, outputQuality, ...others } = rest;
  const { bayer, albedo, normal, ...methodOptions } = others;
  const forAuto = Object.entries({ bayer, albedo, normal }).find(([, value]) => value)?.[0];
  const clash = [
    method && '--method',
    ...Object.keys(methodOptions).map((name) => `--${kebabCase(name)}`),
    forAuto && `--${forAuto}`,
    peak && '--peak',
    nodata !== undefined && '--nodata',
    Array.isArray(sigma) && 'a --sigma for each channel',
  ].find(Boolean);
  if (temporal && clash) refuse(`--temporal has a filter of its own, and cannot take ${clash}.`);
  const chosen = await chooseMethod(method, methodOptions, axes);
  if (forAuto && chosen.name !== 'auto') refuse(`--${forAuto} is for the default method only, not for ${chosen.name}.`);
  const guides = { albedo: albedo && (await readRaster(albedo)), normal: normal && (await readRaster(normal)) };
  return {
    inputs: command.args,
    auxiliaries: [...FILE_OPTIONS, 'albedo', 'normal'].flatMap((name) => others[name] ?? []),
    output,
    format,
    backend,
    read: { axes, column, decimal },
    write: { quality: outputQuality, derivation: derivationOf({ method, sigma, strength, peak, ...methodOptions }) },
    json: Boolean(json),
    temporal: Boolean(temporal),
    temporalInVideoFiles: temporal ?? !clash,
    skipExisting: Boolean(skipExisting),
    saveDetails: Boolean(saveDetails),
    run: { method: chosen, sigma, strength, peak, noData: nodata, bayer, ...guides },
  };
}
