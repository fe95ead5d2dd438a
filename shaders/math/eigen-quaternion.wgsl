// eigen.wgsl for Hermitian quaternion matrices.
// #include "quaternion.wgsl"
// #include "eigen.wgsl"
