import { bufferSpec, Program, type BufferSpec, type Scratch, type Table, type TextureSpec } from '../gpu/program.js';

/** Records into another program, and hands the scratch memory of each finished step to the later ones. */
export class Recycler extends Program {
  override readonly dispatches: Program['dispatches'];
  override readonly readings: Program['readings'];
  private readonly spare = new Set<Scratch>();

  constructor(readonly parent: Program) {
    super(parent.target);
    this.dispatches = parent.dispatches;
    this.readings = parent.readings;
  }

  override buffer(bytes: number, usage?: number): BufferSpec {
    return this.lend(bufferSpec(bytes, usage), () => this.parent.buffer(bytes, usage));
  }

  override texture(width: number, height: number, layers?: number, format?: TextureSpec['format']): TextureSpec {
    const wanted = { width, height, layers, format: format ?? 'rgba32float' };
    return this.lend(wanted, () => this.parent.texture(width, height, layers, format));
  }

  override keep(spec: BufferSpec): BufferSpec {
    return this.parent.keep(spec);
  }

  override table(values: Parameters<Program['table']>[0]): Table {
    return this.parent.table(values);
  }

  /** Ends a step. What is to be read back stays in use. */
  reclaim(): void {
    for (const spec of this.scratch.splice(0)) if (!this.readings.some(([read]) => read === spec)) this.spare.add(spec);
  }

  private lend<Spec extends Scratch>(wanted: Partial<Spec>, create: () => Spec): Spec {
    const matches = (spec: Scratch): spec is Spec =>
      Object.entries(wanted).every(([key, value]) => spec[key as keyof Scratch] === value);
    const spec = [...this.spare].find(matches) ?? create();
    this.spare.delete(spec);
    this.scratch.push(spec);
    return spec;
  }
}
