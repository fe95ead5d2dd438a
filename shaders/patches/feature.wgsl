// Reads a feature (`Feature` in src/patches/shifts.ts) at any position, mirroring. The including shader declares
// `params.size`.
// #include "../raster/border.wgsl"

// The bands of `planes`; those of `extra` follow. Whether a feature of `planes` mixes three bands.
const SOURCES = 1;
const MIXED = false;

@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> extra: array<f32>;
@group(0) @binding(3) var<storage> features: array<f32>;

fn feature(index: i32, at: vec3i) -> f32 {
  let size = params.size;
  let volume = size.x * size.y * size.z;
  let row = 5 * index;
  let band = i32(features[row]);
  let slice = mirror(at.z + i32(features[row + 1]), size.z);
  let pixel = (slice * size.y + mirror(at.y, size.y)) * size.x + mirror(at.x, size.x);
  if (band >= SOURCES) {
    return features[row + 2] * extra[(band - SOURCES) * volume + pixel];
  }
  var total = features[row + 2] * planes[band * volume + pixel];
  if (MIXED) {
    total += features[row + 3] * planes[volume + pixel] + features[row + 4] * planes[2 * volume + pixel];
  }
  return total;
}
