// Runs ffmpeg and ffprobe from PATH, with no shell.
import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { DenoiseError } from '../../errors.js';

type Program = 'ffmpeg' | 'ffprobe';

export interface Running {
  readonly stdin: Writable;
  readonly stdout: Readable;
  /** The errors that it printed and went on after. Rejects if it failed. */
  readonly ended: Promise<string[]>;
  stop(): void;
}

const MOST_ERRORS = 3;
/** Some versions exit with 0 after these, though the disk is full. */
const UNFINISHED = /^Error (writing trailer|closing file)/;
const NO_FFMPEG =
  'Install it (apt install ffmpeg, brew install ffmpeg or winget install ffmpeg), which brings ffprobe too.';

/** With its protocol spelt out, no name can be taken for an option or for another protocol. */
export const fileUrl = (path: string): string => `file:${resolve(path)}`;

/** A playlist under a video's name would otherwise have ffmpeg open whatever it lists. */
export const inputFile = (path: string): string[] => [
  ...['-protocol_whitelist', 'file', '-format_whitelist', 'mov,matroska,yuv4mpegpipe'],
  ...['-i', fileUrl(path)],
];

/** `action` completes "ffmpeg could not". `hear` is given each line of the log. */
export function start(
  program: Program,
  args: readonly string[],
  action: string,
  hear?: (line: string) => void,
): Running {
  const quiet = program === 'ffmpeg' ? ['-nostdin', '-nostats'] : [];
  const child = spawn(program, ['-hide_banner', ...quiet, '-loglevel', `level+${hear ? 'info' : 'error'}`, ...args], {
    env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1' },
    windowsHide: true,
  });
  const errors = new Set<string>();
  createInterface({ input: child.stderr }).on('line', (line) => {
    const error = /^(?:\[[^\]]*\] )*\[(?:error|fatal|panic)\] (?:file:.*: )?(.*?)[.!\s]*$/.exec(line)?.[1];
    if (error && (errors.size < MOST_ERRORS || UNFINISHED.test(error))) errors.add(error);
    hear?.(line);
  });
  // Its exit code says why it stopped reading.
  child.stdin.on('error', () => {});
  const stop = (): void => void child.kill('SIGKILL');
  // Ahead of the listener that removes what it was writing.
  process.prependListener('exit', stop);
  const ended = new Promise<string[]>((done, fail) => {
    child.on('error', (cause: NodeJS.ErrnoException) => {
      const problem = cause.code === 'ENOENT' ? `it is not on PATH. ${NO_FFMPEG}` : `it did not start (${cause.code}).`;
      fail(
        new DenoiseError(
          'unsupported',
          `Video files need ${program === 'ffmpeg' ? program : "ffmpeg's ffprobe"}, and ${problem}`,
          { cause },
        ),
      );
    });
    child.on('close', (code, signal) => {
      process.off('exit', stop);
      const reason = [...errors].join('; ') || `it ended with ${signal ?? `code ${code}`}`;
      if (code === 0 && ![...errors].some((each) => UNFINISHED.test(each))) done([...errors]);
      else fail(new DenoiseError('io', `ffmpeg could not ${action}: ${reason}.`));
    });
  });
  // It may fail before anything waits for it.
  ended.catch(() => {});
  return {
    stdin: child.stdin,
    stdout: child.stdout,
    ended,
    stop() {
      stop();
      child.stdout.destroy();
    },
  };
}

/** What it prints. */
export async function ask(program: Program, args: readonly string[], action: string): Promise<string> {
  const { stdout, ended } = start(program, args, action);
  return (await Promise.all([text(stdout), ended]))[0];
}

export const succeeds = (work: Promise<unknown>): Promise<boolean> =>
  work.then(
    () => true,
    () => false,
  );

export const hasFfmpeg = (): Promise<boolean> => succeeds(ask('ffmpeg', ['-version'], 'start'));
