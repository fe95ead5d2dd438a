// On the GPU a convolution of 1 × 1 takes in the unshuffle before it, or the shuffle and the sum after it, which is how a
// U-Net changes resolution. The CPU runs those layers one by one.
import type { Node, QuadForm } from '../../graph/node.js';
import type { ConvolutionJob } from './convolution-job.js';
import { recordConvolution, type Fusion } from './convolve-gpu.js';

interface ConvolutionForm extends QuadForm {
  readonly job: ConvolutionJob;
  readonly fusion: Fusion;
}

function formOf(job: ConvolutionJob, fusion: Fusion, format: QuadForm['format'], sources: Node[]): ConvolutionForm {
  return {
    kind: 'quads',
    job,
    fusion,
    format,
    sources,
    record: (program, textures, result) => recordConvolution(program, job, fusion, textures, result),
  };
}

/** The node's form, if it is a convolution of 1 × 1 with nothing added or applied. */
function bareForm({ gpu }: Node): ConvolutionForm | undefined {
  if (!('job' in gpu)) return undefined;
  const form = gpu as ConvolutionForm;
  const { side, slope, limit } = form.job;
  return side === 1 && slope === 1 && limit === Infinity && form.sources.length === 1 ? form : undefined;
}

export function convolutionForm(
  job: ConvolutionJob,
  format: QuadForm['format'],
  source: Node,
  addend?: Node,
): QuadForm {
  const whole = job.side === 1 && 'kind' in source.gpu && source.gpu.kind === 'unshuffle' && source.sources[0];
  return formOf(job, whole ? { gather: 2 } : {}, format, [whole || source, ...(addend ? [addend] : [])]);
}

export function shuffleForm(source: Node): Node['gpu'] {
  const form = bareForm(source);
  if (!form || form.fusion.scatter || source.channels % 16 > 0) return { kind: 'shuffle', sources: [source] };
  return formOf(form.job, { ...form.fusion, scatter: 2 }, form.format, [...form.sources]);
}

/** The form of `addend` + `source`, if that can be fused. */
export function sumForm(addend: Node, source: Node): QuadForm | undefined {
  const form = bareForm(source);
  return form && formOf(form.job, form.fusion, form.format, [...form.sources, addend]);
}
