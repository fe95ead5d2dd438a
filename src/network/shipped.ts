// The weights that come with the package. Each file is a module of its own, which any bundler splits off and serves.
import { loadFailure } from '../errors.js';
import { readModel, type Model } from './model.js';

export type Shipped = () => Promise<{ default: string }>;

export const BLIND_FUSION: Shipped = () => import('../../weights/blind-fusion.safetensors');
export const BLIND_FUSION_COLOUR: Shipped = () => import('../../weights/blind-fusion-colour.safetensors');
export const BLIND_SPOT_GREY: Shipped = () => import('../../weights/blind-spot-grey.safetensors');
export const BLIND_SPOT_COLOUR: Shipped = () => import('../../weights/blind-spot-colour.safetensors');
export const BLIND_SPOT_POISSON_GREY: Shipped = () => import('../../weights/blind-spot-poisson-grey.safetensors');
export const BLIND_SPOT_POISSON_COLOUR: Shipped = () => import('../../weights/blind-spot-poisson-colour.safetensors');
export const BLIND_SPOT_IMPULSE_GREY: Shipped = () => import('../../weights/blind-spot-impulse-grey.safetensors');
export const BLIND_SPOT_IMPULSE_COLOUR: Shipped = () => import('../../weights/blind-spot-impulse-colour.safetensors');
export const COMPRESSION: Shipped = () => import('../../weights/compression.safetensors');
export const CODEBOOK: Shipped = () => import('../../weights/codebook.safetensors');

const models = new Map<Shipped, Model>();

export async function loadShipped(file: Shipped, method: string): Promise<Model> {
  if (!models.has(file)) {
    const { default: base64 } = await file().catch(loadFailure(`the weights of ${method}`));
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const inflated = new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate')));
    const model = readModel(new Uint8Array(await inflated.arrayBuffer()), method);
    // Another call may have got there meanwhile.
    if (!models.has(file)) models.set(file, model);
  }
  return models.get(file)!;
}

export function loadedShipped(file: Shipped): Model {
  const model = models.get(file);
  if (!model) throw new Error("Weights were used before the method's load() had ended.");
  return model;
}
