import { Command, InvalidArgumentError, Option } from 'commander';
import { DENOISER_RULES } from '../../engine/denoiser.js';
import { NOISE_RULES } from '../../engine/problem.js';
import type { DenoiserOptions, RunOptions } from '../../engine/types.js';
import { DenoiseError } from '../../errors.js';
import { oneOf, rule, nonNegative, type Rule } from '../../options.js';
import { axesRule } from '../files.js';
import { METHODS } from './methods.js';

export interface Request {
  inputs: string[];
  output: string;
  backend: DenoiserOptions['backend'];
  axes?: string;
  json: boolean;
  temporal: boolean;
  run: Pick<RunOptions, 'method' | 'sigma' | 'strength' | 'peak'>;
}

const kebabCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** The first reading of a flag's text that its rule accepts: a number, a list of numbers, a truth value or the text. */
function readValue(text: string, { accepts, expected }: Rule): unknown {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  const truth = text === 'true' ? true : text === 'false' ? false : text;
  const value = [numbers.length === 1 ? numbers[0] : numbers, truth].find(accepts);
  if (value === undefined) throw new InvalidArgumentError(`It must be ${expected}.`);
  return value;
}

function flag(name: string, help: string, accepted: Rule): Option {
  return new Option(`--${kebabCase(name)} <value>`, `${help}: ${accepted.expected}`).argParser((text) =>
    readValue(text, accepted),
  );
}

const SIGMA_FLAG = rule('a number of 0 or more, or one per channel such as 5,4,6', NOISE_RULES.sigma.accepts);

function describeCommand(version: string): Command {
  const command = new Command('webgpu-denoise')
    .description('Removes noise from PNG, JPEG, .npy and Y4M files, on the GPU if there is one.')
    .usage('<input...> -o <file or folder> [options]')
    .argument('<input...>', 'the files to denoise, or - for Y4M on standard input')
    .requiredOption(
      '-o, --output <path>',
      'a file, or a folder in which the outputs keep their names, or - for Y4M on standard output',
    )
    .addOption(flag('method', 'how to denoise, chosen from the data if not given', oneOf(...Object.keys(METHODS))))
    .addOption(flag('sigma', "the noise's deviation in the data's units, measured if not given", SIGMA_FLAG))
    .addOption(flag('strength', 'scales the noise to remove, 1 if not given', nonNegative))
    .addOption(flag('peak', "the signal's range, measured if not given", NOISE_RULES.peak))
    .addOption(flag('backend', 'where to run', DENOISER_RULES.backend).default('auto'))
    .addOption(flag('axes', 'the axes of a .npy file', axesRule))
    .option('--temporal', 'treat the inputs as consecutive frames, and filter over time; needs a GPU')
    .option('--json', 'print a line of JSON for each input')
    .version(version)
    .showHelpAfterError('Run with --help for the options.')
    .exitOverride();
  for (const name of new Set(Object.values(METHODS).flatMap(({ rules }) => Object.keys(rules)))) {
    const owners = Object.keys(METHODS).filter((method) => name in METHODS[method].rules);
    const { rules, help } = METHODS[owners[0]];
    // A flag that methods share takes what any of them accepts, and the chosen one then has its say.
    const expected = owners.map((method) => `${METHODS[method].rules[name].expected} for ${method}`).join('; ');
    const shared = rule(expected, (value) => owners.some((method) => METHODS[method].rules[name].accepts(value)));
    command.addOption(
      flag(name, help[name], owners.length > 1 ? shared : rules[name]).helpGroup(
        `With --method ${owners.join(' or ')}:`,
      ),
    );
  }
  return command;
}

/** Throws a CommanderError once it has printed help, the version or a complaint. */
export function parseArguments(argv: string[], version: string): Request {
  const command = describeCommand(version).parse(argv.length > 0 ? argv : ['--help'], { from: 'user' });
  const {
    output,
    sigma,
    strength,
    peak,
    backend,
    axes,
    json = false,
    temporal = false,
    method: named,
    ...methodOptions
  } = command.opts();
  // A method's flags are enough to choose it, if they fit only one.
  const flags = Object.keys(methodOptions);
  if (temporal) {
    const clash = [
      named && '--method',
      flags[0] && `--${kebabCase(flags[0])}`,
      peak && '--peak',
      backend === 'cpu' && '--backend cpu',
      Array.isArray(sigma) && 'a --sigma for each channel',
    ].find(Boolean);
    if (clash)
      throw new DenoiseError('invalid-option', `--temporal has a GPU filter of its own, and cannot take ${clash}.`);
  }
  const fitting = Object.keys(METHODS).filter((name) => flags.every((each) => each in METHODS[name].rules));
  const method: string = named ?? (fitting.length === 1 ? fitting[0] : 'auto');
  const { create, rules } = METHODS[method];
  const foreign = flags.find((name) => !(name in rules));
  if (foreign)
    throw new DenoiseError('invalid-option', `--${kebabCase(foreign)} needs another --method than ${method}.`);
  return {
    inputs: command.args,
    output,
    backend,
    axes,
    json,
    temporal,
    run: { method: create(methodOptions), sigma, strength, peak },
  };
}
