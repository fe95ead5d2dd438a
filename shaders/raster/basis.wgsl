// Reads planes through a change of bands (BandMap in src/raster/colour.ts).
// The including shader declares BANDS, `planes` and `bandMap`.

fn component(band: i32, pixel: i32, area: i32) -> f32 {
  if (BANDS == 3) {
    let row = vec3f(bandMap[3 * band], bandMap[3 * band + 1], bandMap[3 * band + 2]);
    return dot(row, vec3f(planes[pixel], planes[area + pixel], planes[2 * area + pixel]));
  }
  return bandMap[band] * planes[band * area + pixel];
}
