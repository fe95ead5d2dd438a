// What the subcommands for webgpu-denoise/stats have in common.
import { InvalidArgumentError } from 'commander';
import { DenoiseError } from '../../errors.js';
import { readRasters } from '../../node/files.js';
import type { RasterFile, ReadOptions } from '../../formats/format.js';
import { formatFor } from '../../node/codecs/index.js';
import { table } from '../../formats/table/index.js';
import { checkClashes } from '../outputs.js';

export const DECAYS = { varianceDecay: "the prior's α; raise it for smooth signals", sparsityDecay: "the prior's β" };
export const LEVEL = { level: "each interval's probability, 0.95 if not given" };

export function numberLists(text: string, earlier: number[][] = []): number[][] {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  if (!numbers.every(Number.isFinite)) throw new InvalidArgumentError('It must be numbers with commas between.');
  return [...earlier, numbers];
}

export const rowsOf = (columns: readonly ArrayLike<number>[]): number[][] =>
  Array.from(columns[0] ?? [], (_, at) => columns.map((column) => column[at]));

export function checkTable(input: string, output: string): void {
  checkClashes([{ input, output }], []);
  if (formatFor(output) !== table)
    throw new DenoiseError('invalid-option', `The results are a table, so -o must end in .csv or .tsv.`);
}

export async function readSignal(path: string, read: ReadOptions): Promise<RasterFile> {
  const { rasters, metadata } = await readRasters(path, read);
  if (rasters.length > 1 || rasters[0].data.length > rasters[0].width)
    throw new DenoiseError('invalid-input', `${path} must hold one signal. For a table, give one --column.`);
  return { ...rasters[0], metadata };
}
