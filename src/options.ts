import { DenoiseError, describe } from './errors.js';

/** What one option accepts. The command line builds its flags from the same rules. */
export interface Rule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

export function rule(expected: string, accepts: (value: unknown) => boolean): Rule {
  return { expected, accepts };
}

export function isNumber(value: unknown): value is number {
  return Number.isFinite(value);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

export function integer(least: number, most: number): Rule {
  return rule(`an integer from ${least} to ${most}`, (v) => isNumber(v) && v % 1 === 0 && v >= least && v <= most);
}

export function oneOf(...choices: (string | number)[]): Rule {
  return rule(choices.map(describe).join(' or '), (value) => choices.includes(value as string));
}

export const positive = rule('a number above 0', (value) => isNumber(value) && value > 0);
export const nonNegative = rule('a number of 0 or more', (value) => isNumber(value) && value >= 0);
export const fraction = /* @__PURE__ */ rule(
  'a number from 0 to 1',
  (value) => isNumber(value) && value >= 0 && value <= 1,
);
export const boolean = rule('true or false', (value) => typeof value === 'boolean');

/** Refuses unknown and ill-valued options, and returns a copy without the undefined ones. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: Rules<Options>,
  required: readonly (keyof Options & string)[] = [],
): Options {
  const refuse = (problem: string): never => {
    throw new DenoiseError('invalid-option', `${owner}: ${problem}.`);
  };
  if (!isObject(options) || Array.isArray(options)) refuse(`options must be an object, not ${describe(options)}`);
  const known = new Map<string, Rule>(Object.entries(rules));
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const { accepts, expected } =
      known.get(name) ?? refuse(`there is no option '${name}'; the options are ${[...known.keys()].join(', ')}`);
    if (!accepts(value)) refuse(`${name} must be ${expected}, not ${describe(value)}`);
  }
  for (const name of required) {
    if (options[name] === undefined) refuse(`${name} is required: pass ${rules[name].expected}`);
  }
  return Object.fromEntries(given) as Options;
}
