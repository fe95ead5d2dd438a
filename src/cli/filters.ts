// What the command line runs on each picture: a method, or the temporal filter.
import { Backend } from '../engine/backend.js';
import { Engine } from '../engine/engine.js';
import type { DenoiseResult, RunOptions } from '../engine/types.js';
import type { Raster } from '../raster/raster.js';
import { RasterSequence } from '../video/rasters.js';
import { withoutDriverNotes } from './driver-notes.js';
import type { Request } from './request.js';

export type Outcome = Omit<DenoiseResult, 'timings'> & { timings: { total: number }; column?: string };

export interface PictureFilter {
  run(picture: Raster, options?: Pick<RunOptions, 'noData' | 'onProgress'>): Promise<Outcome>;
  destroy(): void;
}

/** `chromaArea` marks the pictures as luma and chroma, as in `StreamSettings`. */
export async function openFilter({ backend, temporal, run }: Request, chromaArea?: number): Promise<PictureFilter> {
  if (!temporal) {
    const denoiser = await withoutDriverNotes(() => new Engine({ backend }, { fastest: true }).connect());
    return {
      run: (picture, own) => denoiser.run(picture, { ...run, ...own, noData: run.noData ?? own?.noData }),
      destroy: () => denoiser.destroy(),
    };
  }
  const connection = new Backend({ backend });
  await withoutDriverNotes(() => connection.connect());
  const gpu = connection.active?.gpu;
  const sequence = new RasterSequence(gpu, {
    sigma: run.sigma as number | undefined,
    strength: run.strength ?? 1,
    chromaArea,
  });
  return {
    async run(picture) {
      const start = performance.now();
      const image = await sequence.next(picture);
      const timings = { total: performance.now() - start };
      return {
        image,
        noise: { sigma: [await sequence.sigma()] },
        method: 'temporal',
        backend: gpu ? 'gpu' : 'cpu',
        adapter: gpu?.adapter ?? null,
        fallbackReason: connection.fallbackReason,
        timings,
      };
    },
    destroy() {
      sequence.destroy();
      connection.close();
    },
  };
}
