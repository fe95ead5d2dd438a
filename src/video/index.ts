export { createVideoDenoiser } from './denoiser.js';
export { denoiseVideoFile } from './file/index.js';
export { denoiseFrames, type FramesOptions } from './frames.js';
export { denoiseStream, type StreamOptions } from './tracks.js';
export type { VideoDenoiser, VideoFileOptions, VideoFileResult, VideoOptions } from './types.js';
