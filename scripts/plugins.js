import { script } from './script-plugin.js';
import { weights } from './weights-plugin.js';
import { wgsl } from './wgsl-plugin.js';

/** What Vite needs to read the library's source. */
export const plugins = () => [wgsl(), weights(), script()];
