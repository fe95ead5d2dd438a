/** Options for `createVideoDenoiser`. */
export interface VideoOptions {
  /** A device to borrow, on which any textures must be made. It is never destroyed. */
  device?: GPUDevice;
  /** The deviation of white noise: 0 to 255 for video and 8-bit textures, and the texels' own units for floats. @default measured */
  sigma?: number;
  /** Scales the noise that is removed. @default 1 */
  strength?: number;
}

export type VideoSource = HTMLVideoElement | VideoFrame | GPUTexture;
export type VideoTarget = HTMLCanvasElement | OffscreenCanvas | GPUTexture;

/** A causal temporal filter for one stream. Each call takes the next frame; a change of size starts the stream afresh. */
export interface VideoDenoiser {
  readonly device: GPUDevice;
  /** It may change between frames, and applies to all that are submitted afterwards. */
  strength: number;
  /** Whether the GPU is two frames behind `draw` and `toFrame`, in which case a live source should drop one. */
  readonly busy: boolean;
  /** Records a frame in your own encoder. The textures are as for `Filter.encode`. */
  encode(encoder: GPUCommandEncoder, input: GPUTexture, output: GPUTexture): void;
  /** Submits a frame. A canvas takes the frame's size. A VideoFrame stays open. */
  draw(source: VideoSource, target: VideoTarget): void;
  /** Submits a frame, and returns the result for you to close. It has a VideoFrame's timing, or a video element's time. */
  toFrame(source: VideoSource): VideoFrame;
  /** Forgets the history and the measured noise, as after a seek. */
  reset(): void;
  /** Resolves when the GPU has finished all that was submitted. */
  idle(): Promise<void>;
  /** The noise in luma and in chroma at the last frame submitted. No frame waits for this. */
  readNoise(): Promise<{ luma: number; chroma: number }>;
  /** Frees all memory. */
  destroy(): void;
}
