// Flags, made from the rules that the library checks its options with.
import { Command, Help, InvalidArgumentError, Option } from 'commander';
import { kebabCase } from '../names.js';
import { isNumber, rule, type Rule } from '../options.js';
import { READ_RULES } from '../formats/reading.js';

export interface Subcommand {
  readonly summary: string;
  /** Adds its arguments to `command`, parses them, and returns an exit code. */
  run(command: Command, parse: () => Command): Promise<number>;
}

/** Writes a list of choices as 'a', 'b' or 'c'. */
const withCommas = (text: string): string => text.replace(/' or (?='[^']*' or ')/g, "', ");

/** The first reading of a flag's text that its rule accepts: a number, a list of numbers, a truth value or the text. */
function readValue(text: string, { accepts, expected }: Rule): unknown {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  const truth = text === 'true' ? true : text === 'false' ? false : text;
  const value = [numbers.length === 1 ? numbers[0] : numbers, truth].find(accepts);
  if (value === undefined) throw new InvalidArgumentError(`It must be ${withCommas(expected)}.`);
  return value;
}

export function flag(name: string, help: string, accepted: Rule): Option {
  return new Option(`--${kebabCase(name)} <value>`, `${help}: ${accepted.expected}`).argParser((text) =>
    readValue(text, accepted),
  );
}

/** Parsing it throws a CommanderError once it has printed help or a complaint. */
export function createCommand(name: string, description: string): Command {
  return new Command(`webgpu-denoise ${name}`.trim())
    .description(description)
    .configureHelp({ optionDescription: (option) => withCommas(new Help().optionDescription(option)) })
    .showHelpAfterError('Run with --help for the options.')
    .exitOverride();
}

/** Gathers the values of a flag that may be given several times. */
export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** The library's `noData`. A flag that starts with --no- would read as turning something off. */
export const noDataFlag = (): Option =>
  flag(
    'nodata',
    "the value that marks missing samples, from the file's header if not given",
    rule('a number', isNumber),
  );

/** Adds the flags of `ReadOptions`. */
export function withReadFlags(command: Command): Command {
  return command
    .addOption(flag('axes', 'the axes of a .npy or FITS array, or of a TIFF or DICOM stack', READ_RULES.axes))
    .option('--column <name>', "a table's column, by name or by number from 1; repeat it for several", repeated)
    .addOption(flag('decimal', "a table's decimal mark, where its numbers leave doubt", READ_RULES.decimal));
}
