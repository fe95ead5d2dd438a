// The only place that reaches up to ./learned, and only by imports that a bundler splits off.
import { DenoiseError, messageOf } from '../errors.js';
import type { Method } from './method.js';

/** A method whose code and weights are fetched when it is first run. */
function onDemand(name: string, create: () => Promise<Method>): Method {
  let method: Method;
  return {
    name,
    async load(raster) {
      method ??= await create().catch((cause: unknown) => {
        throw new DenoiseError('io', `Cannot load ${name} (${messageOf(cause)}). Check the connection.`, { cause });
      });
      await method.load?.(raster);
    },
    measure: (raster, stated) => method.measure!(raster, stated),
    plan: (problem) => method.plan(problem),
  };
}

export const lazyCnn = (): Method => onDemand('cnn', async () => (await import('../learned/cnn.js')).cnn());
export const lazyBest = (): Method => onDemand('best', async () => (await import('../learned/best.js')).best());
