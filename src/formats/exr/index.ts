// OpenEXR. The main picture is read, and every other channel, such as depth or normals, is carried over as it is.
import { bandsOf } from '../../raster/raster.js';
import { joinArray, lengthsOf } from '../axes.js';
import { hasText } from '../bytes.js';
import { cannotHold, checkFloatPicture, isTranslucent } from '../capacity.js';
import { encodeElements } from '../elements.js';
import type { WritableFormat } from '../format.js';
import { unsupported } from '../limits.js';
import { channelsOf, windowOf } from './header.js';
import { choosePicture, layerOf, plainLayout, readLayer } from './layers.js';
import { MAGIC, readParts, writeParts } from './parts.js';

const USUAL = /^(channels|compression|d[a-z]+Window|lineOrder|pixelAspectRatio|screenWindow\w+|tiles|type|chunkCount)$/;

export const exr: WritableFormat = {
  name: 'OpenEXR',
  extensions: ['.exr'],
  keeps: [],
  recognises: (bytes) => hasText(bytes, 0, MAGIC),
  async decode(bytes) {
    const { parts, warnings } = await readParts(bytes);
    const picture = choosePicture(parts);
    const raster = readLayer(parts, picture);
    const unread = parts.flatMap(({ attributes }, part) =>
      channelsOf(attributes).flatMap(({ name }, at) =>
        part === picture.part && picture.channels.includes(at)
          ? []
          : (layerOf(name) !== picture.name && layerOf(name)) || name,
      ),
    );
    if (unread.length > 0)
      warnings.push(`These OpenEXR channels were left as they are: ${[...new Set(unread)].join(', ')}.`);
    const { attributes } = parts[picture.part];
    const isCropped = `${attributes.get('dataWindow')?.value}` !== `${attributes.get('displayWindow')?.value}`;
    return {
      rasters: [raster],
      metadata: {
        colour: raster.alpha && isTranslucent(raster) ? 'premultiplied' : undefined,
        exr: { parts, picture },
        native: [
          ...(unread.length > 0 ? ["the OpenEXR file's other channels"] : []),
          ...(isCropped || [...attributes.keys()].some((name) => !USUAL.test(name)) ? ['the OpenEXR header'] : []),
        ],
        warnings,
      },
    };
  },
  check(contents) {
    checkFloatPicture('OpenEXR', contents);
    const bands = bandsOf(contents.rasters[0]);
    if (bands !== 1 && bands !== 3) cannotHold('OpenEXR', `${bands} channels that have no names`, '.tif or .npy');
  },
  async encode({ rasters: [raster], metadata }, { warn }) {
    if (!metadata.exr && raster.alpha && metadata.colour !== 'premultiplied' && isTranslucent(raster))
      warn('OpenEXR takes colour to be premultiplied by alpha. It was written as it came.');
    const { parts, picture } = metadata.exr ?? plainLayout(raster, metadata.element === 'f2' ? 'f2' : 'f4');
    const { attributes } = parts[picture.part];
    const [{ width, height }, all] = [windowOf(attributes), channelsOf(attributes)];
    if (raster.width !== width || raster.height !== height || raster.channels !== picture.channels.length)
      unsupported('The OpenEXR header in the metadata is for another size. Leave the metadata out.');
    const data = joinArray([raster], 'cyx', lengthsOf([raster]));
    const planes = [...parts[picture.part].planes];
    picture.channels.forEach((channel, at) => {
      planes[channel] = encodeElements(
        data.subarray(at * width * height, (at + 1) * width * height),
        all[channel].element,
      );
    });
    return writeParts(parts.with(picture.part, { attributes, planes }));
  },
};
