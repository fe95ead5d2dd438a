import { basename, dirname } from 'node:path';
import { unsupported } from '../../formats/limits.js';
import { makeFolder } from '../../node/disk.js';
import type { Outcome } from '../filters.js';
import type { Job } from '../outputs.js';
import { withProgressBar } from '../progress.js';
import type { Request } from '../request.js';
import { containerFor, isY4mName, VIDEO_EXTENSIONS, type Container } from './containers.js';
import { denoiseVideoFile } from './file.js';
import { denoiseY4m } from './y4m.js';

const ENDINGS = VIDEO_EXTENSIONS.map((each) => `.${each}`).join(', ');

/** `kind` is the input's, which an output of the same name keeps if that name does not say. */
export async function denoiseVideo(
  { input, output }: Job,
  kind: Container | 'y4m',
  request: Request,
): Promise<Outcome> {
  const isY4m = output === '-' || isY4mName(output);
  const target = isY4m ? 'y4m' : (containerFor(output) ?? (basename(output) === basename(input) ? kind : undefined));
  if (kind === 'y4m' && !target)
    unsupported(`A Y4M stream can only be written as video. End ${output} in .y4m, ${ENDINGS}.`);
  if (!target || (target === 'y4m' && kind !== 'y4m'))
    unsupported(`This video can only be written to a file that ends in one of ${ENDINGS}.`);
  await makeFolder(dirname(output));
  // The other programs in a pipe have the terminal.
  if (input === '-' || output === '-') return denoiseY4m(input, output, request);
  return withProgressBar(input, (show) =>
    target === 'y4m'
      ? denoiseY4m(input, output, request, show)
      : denoiseVideoFile(input, output, target, { ...request, temporal: request.temporalInVideoFiles }, show),
  );
}
