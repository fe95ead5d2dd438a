import { pngFormat } from '../../formats/png/index.js';
import { decodeImage, openPixels } from './sharp.js';

export const png = pngFormat({
  decodePixels: async (file) => (await decodeImage('PNG', file)).raster,
  encodePixels: async (raster) => (await openPixels(raster)).png({ adaptiveFiltering: true }).toBuffer(),
});
