import type { DenoiserOptions, RunOptions } from '../engine/types.js';
import type { ReadOptions } from '../formats/format.js';
import type { Settings } from '../formats/writing.js';

/** A denoising command, once its arguments are parsed. */
export interface Request {
  inputs: string[];
  /** Files that options name. */
  auxiliaries: string[];
  output: string;
  /** The extension of outputs in a folder, with no dot. */
  format?: string;
  backend: DenoiserOptions['backend'];
  read: ReadOptions;
  write: Settings;
  json: boolean;
  temporal: boolean;
  /** The same for what goes through ffmpeg, where it is the default. */
  temporalInVideoFiles: boolean;
  skipExisting: boolean;
  saveDetails: boolean;
  run: Pick<RunOptions, 'method' | 'sigma' | 'strength' | 'peak' | 'noData' | 'bayer' | 'albedo' | 'normal'>;
}
