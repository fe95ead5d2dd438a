import { existsSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { DenoiseError } from '../errors.js';
import { parseArguments } from './arguments.js';
import { denoiseFiles } from './batch.js';
import { METHODS } from './methods.js';
import { complain, EXIT } from './report.js';
import { runSubcommand, SUBCOMMANDS } from './subcommands.js';

/** `help` is `--help`, and `help NAME` is that of a subcommand or a method. */
function withHelpFlag([first, ...rest]: string[]): string[] | undefined {
  if (first !== 'help' || rest.length > 1) return undefined;
  return [...(Object.hasOwn(METHODS, rest[0]) ? ['--method'] : []), ...rest, '--help'];
}

/** A first word that is no file, with no output given, was meant for a subcommand. Commander suggests the nearest. */
function refuseMistyped([first = '', ...rest]: string[]): void {
  if (!/^[a-z][a-z-]*$/i.test(first) || existsSync(first) || rest.some((each) => /^(-o|--output\b)/.test(each))) return;
  const command = new Command().showHelpAfterError('Run with --help for the commands.').exitOverride();
  for (const name of Object.keys(SUBCOMMANDS)) command.command(name);
  command.parse([first], { from: 'user' });
}

/** Runs the command and returns its exit code. */
export async function main(given: string[], version: string): Promise<number> {
  const argv = withHelpFlag(given) ?? given;
  try {
    if (Object.hasOwn(SUBCOMMANDS, argv[0])) return await runSubcommand(argv[0], argv.slice(1));
    refuseMistyped(argv);
    return await denoiseFiles(await parseArguments(argv, version));
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
    if (!(error instanceof DenoiseError)) throw error;
    complain(error.message);
    return ['invalid-option', 'unsupported'].includes(error.code) ? EXIT.usage : EXIT.failed;
  }
}
