import type { Method } from '../../methods/method.js';
import { nlm, NLM_RULES, type NlmOptions } from '../../methods/nlm/index.js';
import type { Rule, Rules } from '../../options.js';

/** A method as the command line offers it. Each of its options becomes a flag. */
export interface MethodEntry {
  create(options: Record<string, unknown>): Method;
  readonly rules: Readonly<Record<string, Rule>>;
  readonly help: Readonly<Record<string, string>>;
}

function entry<Options>(
  create: (options: Options) => Method,
  rules: Rules<Options>,
  help: Record<keyof Options, string>,
): MethodEntry {
  return { create: (options) => create(options as Options), rules, help };
}

export const METHODS: Readonly<Record<string, MethodEntry>> = {
  nlm: entry<NlmOptions>(nlm, NLM_RULES, {
    preset: "our tuning, or the paper's",
    patchRadius: 'half the width of a patch',
    searchRadius: 'how far to look for like patches',
    h: "how different like patches may be, in the data's units",
    kernel: 'how the pixels of a patch count',
    kernelSigma: "the Gaussian kernel's deviation in pixels",
  }),
};
