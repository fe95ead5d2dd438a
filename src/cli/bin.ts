#!/usr/bin/env node
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { main } from './main.js';

// Ending by way of exit() removes a file that is half written, and stops ffmpeg.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
  process.once(signal, () => process.exit(128 + constants.signals[signal]));
// A reader that stops early, as head does, costs the report and not the batch.
process.stdout.on('error', () => {});

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
process.exitCode = await main(process.argv.slice(2), version);
