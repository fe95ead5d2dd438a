import shader from '../../shaders/ops/clear.wgsl';
import { linearGroups, type BufferSpec, type Program } from '../gpu/program.js';

export function recordClear(program: Program, words: BufferSpec): void {
  program.dispatch(shader, { bind: { words }, groups: linearGroups(words.bytes / 4), cost: words.bytes });
}
