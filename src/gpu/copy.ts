/** The first `bytes` of a buffer, and a function that is lent them to fill or to read. */
export type Copy<Target> = readonly [buffer: Target, bytes: number, use: (memory: ArrayBuffer, offset: number) => void];
