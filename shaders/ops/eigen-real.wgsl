// eigen.wgsl for symmetric matrices.
// #include "../math/real.wgsl"
// #include "eigen.wgsl"
