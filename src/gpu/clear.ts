import shader from '../../shaders/gpu/clear.wgsl';
import { linearGroups, type BufferSpec, type Program } from './program.js';

export function recordClear(program: Program, words: BufferSpec): void {
  program.dispatch(shader, { bind: { words }, groups: linearGroups(words.bytes / 4), cost: words.bytes });
}
