// Where atlas.wgsl puts each band.

// A candidate inside the image can need a load that starts outside it.
const MARGIN = 8;

// The texel of a band's first pixel, with so many bands in a row.
fn atlasCorner(band: i32, across: i32, size: vec2i) -> vec2i {
  return vec2i(MARGIN, 0) + vec2i(band % across, band / across) * (size + vec2i(MARGIN, 0));
}
