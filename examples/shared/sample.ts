import url from '../astronaut.png';

/** The sample photograph, at its own size or scaled to a square of this side. */
export async function loadSample(side?: number): Promise<ImageData> {
  const bitmap = await createImageBitmap(await (await fetch(url)).blob());
  const [width, height] = side ? [side, side] : [bitmap.width, bitmap.height];
  const context = new OffscreenCanvas(width, height).getContext('2d')!;
  context.imageSmoothingQuality = 'high';
  context.drawImage(bitmap, 0, 0, width, height);
  bitmap.close();
  return context.getImageData(0, 0, width, height);
}
