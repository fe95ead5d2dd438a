/** Options for `createVideoDenoiser`. */
export interface VideoOptions {
  /** A device to borrow, on which any textures must be made. It is never destroyed. */
  device?: GPUDevice;
  /** The most GPU memory that the filter may hold, in bytes. A frame that needs more fails with `out-of-memory`. @default what the frame needs */
  memoryBudget?: number;
  /** The deviation of white noise: 0 to 255 for video and 8-bit textures, and the texels' own units for floats. @default measured */
  sigma?: number;
  /** Scales the noise that is removed. @default 1 */
  strength?: number;
}

/** Options for `denoiseVideoFile`. */
export interface VideoFileOptions extends VideoOptions {
  /** The video's bitrate, in bits a second. @default the source's, and at least 0.1 bit a pixel */
  bitrate?: number;
  /** Stops the call, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Receives progress from 0 to 1. */
  onProgress?: (done: number) => void;
}

/** What `denoiseVideoFile` returns. */
export interface VideoFileResult {
  /** The denoised file, of the same type as the source. */
  file: Blob;
  /** What the source has and the result lacks, such as a subtitle track. Empty if nothing was lost. */
  warnings: string[];
}

export type VideoSource = HTMLVideoElement | VideoFrame | GPUTexture;
export type VideoTarget = HTMLCanvasElement | OffscreenCanvas | GPUTexture;

/**
 * A causal temporal filter for one stream. Each call takes the next frame; a change of size starts the stream afresh.
 * The GPU reports a failure, such as running out of memory, after the call that caused it. `idle()` then rejects with a
 * `DenoiseError`, or else the next frame throws it.
 */
export interface VideoDenoiser {
  readonly device: GPUDevice;
  /** It may change between frames, and applies to all that are submitted afterwards. */
  strength: number;
  /** Whether the GPU has fallen behind `draw` and `toFrame`, in which case a live source should drop a frame. */
  readonly busy: boolean;
  /** Records a frame in your own encoder. The textures are as for `Filter.encode`. */
  encode(encoder: GPUCommandEncoder, input: GPUTexture, output: GPUTexture): void;
  /** Submits a frame. A canvas takes the frame's size. A VideoFrame stays open. */
  draw(source: VideoSource, target: VideoTarget): void;
  /** Submits a frame, and returns the result for you to close. It has a VideoFrame's timing, or a video element's time. */
  toFrame(source: VideoSource): VideoFrame;
  /** Forgets the history and the measured noise, as after a seek. */
  reset(): void;
  /** Resolves when the GPU has finished all that was submitted, and rejects if any of it failed. */
  idle(): Promise<void>;
  /** The noise in luma and in chroma at the last frame submitted. No frame waits for this. */
  readNoise(): Promise<{ luma: number; chroma: number }>;
  /** Frees all memory. */
  destroy(): void;
}
