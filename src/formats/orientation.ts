import { samplesLike, type Raster } from '../raster/raster.js';

/** Moves the pixels as an EXIF orientation asks a viewer to. */
export function turnUpright(raster: Raster, orientation: number): Raster {
  const { data, width, height, channels } = raster;
  const [mirrorX, mirrorY] = [[2, 3, 7, 8].includes(orientation), [3, 4, 6, 7].includes(orientation)];
  const transposed = orientation > 4;
  const turned = samplesLike(data, data.length);
  for (let row = 0, at = 0; at < data.length; row++) {
    const y = mirrorY ? height - 1 - (row % height) : row % height;
    for (let column = 0; column < width; column++) {
      const x = mirrorX ? width - 1 - column : column;
      const pixel = (row - (row % height)) * width + (transposed ? x * height + y : y * width + x);
      for (let channel = 0; channel < channels; channel++) turned[pixel * channels + channel] = data[at++];
    }
  }
  return { ...raster, data: turned, ...(transposed && { width: height, height: width }) };
}
