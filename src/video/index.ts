export { createVideoDenoiser } from './denoiser.js';
export { denoiseFrames, type FramesOptions } from './frames.js';
export { denoiseStream } from './tracks.js';
export type { VideoDenoiser, VideoOptions } from './types.js';
