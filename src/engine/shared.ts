import { Engine } from './engine.js';
import type { DenoiserOptions } from './types.js';

type Choice = NonNullable<DenoiserOptions['backend']>;

const engines: Partial<Record<Choice, Engine>> = {};

/** The engine behind one-call functions. It keeps its device and pipelines, and no memory between calls. */
export function sharedEngine(backend: Choice = 'auto'): Engine {
  return (engines[backend] ??= new Engine({ backend }, { keepMemory: false, fastest: true }));
}
