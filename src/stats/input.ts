// The checks that every fit makes of its data.
import { DenoiseError, describe } from '../errors.js';
import { isNumber, rule } from '../options.js';
import { isSamples, type Samples } from '../raster/raster.js';

export type Numbers = Samples | readonly number[];

/** @internal */
export const probability = rule('a number between 0 and 1', (value) => isNumber(value) && value > 0 && value < 1);

/** @internal */
export const isList = (value: unknown): value is Numbers => Array.isArray(value) || isSamples(value);

/** @internal */
export function refuse(owner: string, problem: string): never {
  throw new DenoiseError('invalid-input', `${owner}: ${problem}.`);
}

/**
 * A copy of `least` to `most` finite numbers.
 * @internal
 */
export function readNumbers(owner: string, name: string, values: unknown, least: number, most: number): Float64Array {
  if (!isList(values)) refuse(owner, `${name} must be an array of numbers, not ${describe(values)}`);
  if (values.length < least || values.length > most)
    refuse(
      owner,
      `${name} has ${values.length} number(s), and needs ${least === most ? least : `${least} to ${most}`}`,
    );
  const at = values.findIndex((value) => !isNumber(value));
  if (at >= 0) refuse(owner, `${name} has ${describe(values[at])} at index ${at}. Fill in or cut out any gaps`);
  return Float64Array.from(values);
}

/**
 * A design's columns, from its rows.
 * @internal
 */
export function readDesign(owner: string, design: unknown, length: number): Float64Array[] {
  if (!Array.isArray(design) || !isList(design[0]))
    refuse(owner, `the design must be an array of rows, each an array of numbers, not ${describe(design)}`);
  if (design.length !== length) refuse(owner, `the design has ${design.length} row(s), and the data ${length}`);
  const width = readNumbers(owner, 'a row of the design', design[0], 1, 64).length;
  if (width >= length) refuse(owner, `${width} regressors need more than ${length} observations`);
  const rows = design.map((row, at) => readNumbers(owner, `row ${at + 1} of the design`, row, width, width));
  return Array.from({ length: width }, (_, k) => Float64Array.from(rows, (row) => row[k]));
}
