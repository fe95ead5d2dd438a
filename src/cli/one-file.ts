// What the subcommands that turn one file into another have in common.
import type { Command } from 'commander';
import type { Rule } from '../options.js';
import { saveFile } from '../node/storage.js';
import type { FileContents } from '../formats/format.js';
import { formatFor } from '../node/codecs/index.js';
import { flag, withReadFlags } from './flags.js';
import { complain, EXIT } from './report.js';

/** Adds the input, the output, and a flag for each option that `help` names. */
export function describe<Name extends string>(
  command: Command,
  input: [string, string],
  output: string,
  rules: Record<NoInfer<Name>, Rule>,
  help: Record<Name, string>,
): Command {
  withReadFlags(command.argument(...input).requiredOption('-o, --output <path>', output));
  for (const [name, text] of Object.entries<string>(help)) command.addOption(flag(name, text, rules[name as Name]));
  return command;
}

export async function save(path: string, contents: FileContents): Promise<number> {
  for (const warning of (await saveFile(path, formatFor(path), contents)).warnings) complain(path, warning);
  return EXIT.done;
}
