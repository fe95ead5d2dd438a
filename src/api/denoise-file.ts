import type { DenoiseResult } from '../engine/types.js';
import { DenoiseError, describe, loadFailure, typeName } from '../errors.js';
import { checkOptions, integer } from '../options.js';
import { denoise, DENOISE_RULES, type DenoiseOptions } from './denoise.js';

/** Options for `denoiseFile`. */
export interface DenoiseFileOptions extends DenoiseOptions {
  /** For JPEG and WebP, from 1 to 100. @default 95, or lossless for a lossless WebP */
  outputQuality?: number;
}

/** What `denoiseFile` returns. For a file of several pictures, the noise and the method are the first one's. */
export interface DenoiseFileResult extends Omit<DenoiseResult, 'image'> {
  /** The denoised file, of the same type as the source. If that was a `File`, so is this, with a name to save it under. */
  file: Blob;
}

/** The name is the source's, unless a file that is now a PNG would keep another format's extension. */
function namedAfter(source: Blob, saved: Blob): Blob {
  if (typeName(source) !== 'File') return saved;
  const [{ name }, { type }] = [source as File, saved];
  const isRenamed = type === 'image/png' && !/\.png$/i.test(name);
  return new File([saved], isRenamed ? name.replace(/(\.[a-z]+)?$/i, '.png') : name, { type });
}

/**
 * Denoises a file in a browser, and gives a file of the same type with its size, orientation, colour profile and EXIF.
 * PNG, TIFF and the scientific formats keep their depth. A format that browsers cannot write becomes PNG, with a warning.
 *
 * @example
 * const { file } = await denoiseFile(input.files[0]);
 * Object.assign(link, { href: URL.createObjectURL(file), download: file.name });
 */
export function denoiseFile(source: File, options?: DenoiseFileOptions): Promise<DenoiseFileResult & { file: File }>;
export function denoiseFile(source: Blob, options?: DenoiseFileOptions): Promise<DenoiseFileResult>;
export async function denoiseFile(source: Blob, options: DenoiseFileOptions = {}): Promise<DenoiseFileResult> {
  const rules = { ...DENOISE_RULES, outputQuality: integer(1, 100) };
  const { outputQuality, onProgress, ...settings } = checkOptions('denoiseFile', options, rules);
  if (!/^(Blob|File)$/.test(typeName(source)))
    throw new DenoiseError('invalid-input', `denoiseFile: expected a File or a Blob, not ${describe(source)}.`);
  const { openFile } = await import('../formats/round-trip.js').catch(loadFailure('the file formats'));
  const { rasters, noData, save } = await openFile(source);
  const results: DenoiseResult[] = [];
  for (const [at, raster] of rasters.entries()) {
    const report = (done: number): void => onProgress?.((at + done) / rasters.length);
    results.push(await denoise(raster, { noData, ...settings, onProgress: report }));
  }
  const first: Omit<DenoiseResult, 'image'> & { image?: unknown } = { ...results[0] };
  delete first.image;
  // Encoding again could only lose.
  if (results.every(({ unchanged }) => unchanged)) return { ...first, file: source };
  const saved = await save(
    results.map(({ image }) => image),
    outputQuality,
  );
  const warnings = [...new Set([...results.flatMap((each) => each.warnings ?? []), ...saved.warnings])];
  return {
    ...first,
    unchanged: undefined,
    file: namedAfter(source, saved.file),
    ...(warnings.length > 0 && { warnings }),
  };
}
