import type { Plan, Problem } from '../method.js';
import { nlm } from './index.js';

/** For data that is too thin for the method that was asked for. The result names the one that ran. */
export function planNlmInstead(problem: Problem): Plan | undefined {
  const plan = nlm().plan(problem);
  return plan && { ...plan, name: 'nlm' };
}
