// Records a graph on the GPU. A node's planes lie in a buffer or in a texture, and are copied over if a reader wants the other.
import type { BufferSpec, Program, Scratch, TextureSpec } from '../gpu/program.js';
import { lengthOf, type Node } from './node.js';
import { cellLayout, planarLayout, recordQuads } from './quads.js';
import { Recycler } from './recycler.js';
import { schedule } from './schedule.js';

const sourcesOf = ({ gpu, sources }: Node): readonly Node[] => (typeof gpu === 'function' ? sources : gpu.sources);

interface Results {
  asBuffer(node: Node): BufferSpec;
  asTexture(node: Node): TextureSpec;
}

function record(program: Program, outputs: readonly Node[], given?: [Node, BufferSpec]): Results {
  const buffers = new Map(given && [given]);
  const textures = new Map<Node, TextureSpec>();
  const spare: Scratch[] = [];
  const recycler = new Recycler(program);

  function reuse<Spec extends Scratch>(suits: (spec: Scratch) => boolean): Spec | undefined {
    const at = spare.sort((a, b) => a.bytes - b.bytes).findIndex(suits);
    return at < 0 ? undefined : (spare.splice(at, 1)[0] as Spec);
  }
  const newBuffer = (node: Node): BufferSpec => {
    const bytes = 4 * lengthOf(node);
    buffers.set(node, reuse((each) => each.kind === 'buffer' && each.bytes >= bytes) ?? program.buffer(bytes));
    return buffers.get(node)!;
  };
  const newTexture = (node: Node, format: TextureSpec['format'] = 'rgba32float'): TextureSpec => {
    const shape = [node.width, node.height, Math.ceil(node.channels / 4), format] as const;
    const suits = (each: Scratch): boolean =>
      each.kind === 'texture' && `${[each.width, each.height, each.layers, each.format]}` === `${shape}`;
    textures.set(node, reuse(suits) ?? program.texture(...shape));
    return textures.get(node)!;
  };
  const asBuffer = (node: Node): BufferSpec => {
    const texture = textures.get(node)!;
    if (!buffers.has(node))
      recordQuads(program, 'from', texture, newBuffer(node), planarLayout(texture, node.channels));
    return buffers.get(node)!;
  };
  const asTexture = (node: Node): TextureSpec => {
    if (textures.has(node)) return textures.get(node)!;
    const texture = newTexture(node);
    recordQuads(program, 'to', texture, buffers.get(node)!, planarLayout(texture, node.channels));
    return texture;
  };

  for (const [node, finished] of schedule(given?.[0], outputs, sourcesOf)) {
    const { gpu } = node;
    if (typeof gpu === 'function') gpu(recycler, node.sources.map(asBuffer), newBuffer(node));
    else if (gpu.kind === 'quads') gpu.record(recycler, gpu.sources.map(asTexture), newTexture(node, gpu.format));
    else if (gpu.kind === 'unshuffle') {
      const [planes, cells] = [asBuffer(gpu.sources[0]), newTexture(node)];
      recordQuads(program, 'to', cells, planes, cellLayout(cells));
    } else {
      const cells = asTexture(gpu.sources[0]);
      recordQuads(program, 'from', cells, newBuffer(node), cellLayout(cells));
    }
    recycler.reclaim();
    spare.push(...finished.flatMap((source) => [buffers, textures].flatMap((held) => held.get(source) ?? [])));
  }
  return { asBuffer, asTexture };
}

/** It may overwrite `samples`. */
export function recordGraph(
  program: Program,
  input: Node,
  samples: BufferSpec,
  outputs: readonly Node[],
): BufferSpec[] {
  return outputs.map(record(program, outputs, [input, samples]).asBuffer);
}

/** For a graph whose first nodes fetch their own planes, and whose results are read as textures. */
export function recordTextures(program: Program, outputs: readonly Node[]): TextureSpec[] {
  return outputs.map(record(program, outputs).asTexture);
}
