import { onDemand } from '../common/on-demand.js';
import type { Method } from '../method.js';

/** `cnn()`, by an import that a bundler splits off. */
export const lazyCnn = (): Method => onDemand('cnn', async () => (await import('./index.js')).cnn());
