import { loadFailure } from '../../errors.js';
import type { Method } from '../method.js';

/** A method whose code and weights are fetched when it is first run. */
export function onDemand(name: string, create: () => Promise<Method>): Method {
  let method: Method;
  return {
    name,
    async load(raster) {
      method ??= await create().catch(loadFailure(name));
      await method.load?.(raster);
    },
    measure: (raster, stated) => method.measure!(raster, stated),
    plan: (problem) => method.plan(problem),
  };
}
