// eigen.wgsl for Hermitian quaternion matrices.
// #include "../math/quaternion.wgsl"
// #include "eigen.wgsl"
