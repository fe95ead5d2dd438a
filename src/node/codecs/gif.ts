import { textOf } from '../../formats/bytes.js';
import { isTranslucent } from '../../formats/capacity.js';
import type { Format } from '../../formats/format.js';
import { unsupported } from '../../formats/limits.js';
import { decodeImage } from './sharp.js';

export const gif: Format = {
  name: 'GIF',
  extensions: ['.gif'],
  recognises: (bytes) => /^GIF8[79]a/.test(textOf(bytes, 0, 6)),
  async decode(bytes) {
    // The decoder only warns of a file that is cut short.
    const { raster, metadata, description } = await decodeImage('GIF', bytes, { failOn: 'warning' });
    if ((description.pages ?? 1) > 1) unsupported('This GIF is animated. Split it into frames first.');
    // Encoders set a colour aside for transparency whether or not they use it.
    const isOpaque = raster.alpha && !isTranslucent(raster);
    const data = isOpaque ? raster.data.filter((_, at) => at % 4 < 3) : raster.data;
    return { rasters: [isOpaque ? { ...raster, data, channels: 3, alpha: false } : raster], metadata };
  },
};
