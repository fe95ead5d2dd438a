import { constants } from 'node:os';
import { CommanderError } from 'commander';
import { DenoiseError } from '../errors.js';
import { parseArguments } from './arguments.js';
import { denoiseFiles } from './batch.js';
import { complain, EXIT } from './report.js';
import { runSubcommand, SUBCOMMANDS } from './subcommands.js';

/** Runs the command and returns its exit code. */
export async function main(argv: string[], version: string): Promise<number> {
  // Ending by way of exit() removes a file that is half written.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  // A reader that stops early, as head does, costs the report and not the batch.
  process.stdout.on('error', () => {});
  try {
    if (Object.hasOwn(SUBCOMMANDS, argv[0])) return await runSubcommand(argv[0], argv.slice(1));
    return await denoiseFiles(await parseArguments(argv, version));
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
    if (!(error instanceof DenoiseError)) throw error;
    complain(error.message);
    return ['invalid-option', 'unsupported'].includes(error.code) ? EXIT.usage : EXIT.failed;
  }
}
