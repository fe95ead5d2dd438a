// eigen.wgsl for symmetric matrices.
// #include "real.wgsl"
// #include "eigen.wgsl"
