// WebGPU's usage flags. Node has no such globals, and an import must work where there is no WebGPU at all.
export const BUFFER = { mapRead: 1, mapWrite: 2, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 } as const;
export const TEXTURE = { copySource: 1, copyTarget: 2, sampled: 4, storage: 8, attachment: 16 } as const;
export const MAP = { read: 1, write: 2 } as const;
