#!/usr/bin/env node
import { createRequire } from 'node:module';
import { ENDING_SIGNALS, exitCodeOf, isRelayed, needsRelay, relay } from './relay.js';

async function runHere(argv: string[]): Promise<number> {
  // Ending by way of exit() removes a file that is half written, and stops ffmpeg.
  for (const signal of ENDING_SIGNALS) process.on(signal, () => process.exit(exitCodeOf(signal)));
  if (isRelayed()) process.once('disconnect', () => process.exit(exitCodeOf('SIGHUP'))).channel?.unref();
  // A reader that stops early, as head does, costs the report and not the batch.
  process.stdout.on('error', () => {});
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  return (await import('./main.js')).main(argv, version);
}

const argv = process.argv.slice(2);
process.exitCode = await (needsRelay(argv) ? relay() : runHere(argv));
