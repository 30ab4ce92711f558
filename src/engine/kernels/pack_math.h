// The functions of simd.h, for code that serves both precisions.
#ifndef WHORL_ENGINE_KERNELS_PACK_MATH_H
#define WHORL_ENGINE_KERNELS_PACK_MATH_H

#include "engine/kernels/simd.h"

// What comparing two Pack gives.
#ifdef WHORL_SINGLE
typedef int32_t PackMask __attribute__((vector_size(SIMD_BYTES)));
#else
typedef VecMask PackMask;
#endif

KERNEL Pack pack_all(double value) {
  return (Real)value - (Pack){0};
}

KERNEL Pack pack_select(PackMask mask, Pack chosen, Pack other) {
  return (Pack)vec_select((VecMask)mask, (Vec)chosen, (Vec)other);
}

KERNEL Pack pack_abs(Pack a) {
  return (Pack)((PackMask)a & ~(PackMask)NOTHING);
}

KERNEL Pack pack_dot(const Pack a[3], const Pack b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

KERNEL Pack pack_max(Pack a, Pack b) {
#ifndef WHORL_SINGLE
  return vec_max(a, b);
#elif SIMD_BYTES == 64
  return _mm512_max_ps(a, b);
#elif SIMD_BYTES == 32
  return _mm256_max_ps(a, b);
#else
  return pack_select(a > b, a, b);
#endif
}

KERNEL Pack pack_min(Pack a, Pack b) {
#ifndef WHORL_SINGLE
  return vec_min(a, b);
#else
  return -pack_max(-a, -b);
#endif
}

KERNEL Pack pack_sqrt(Pack a) {
#ifndef WHORL_SINGLE
  return vec_sqrt(a);
#elif SIMD_BYTES == 64
  return _mm512_sqrt_ps(a);
#elif SIMD_BYTES == 32
  return _mm256_sqrt_ps(a);
#else
  return (Pack){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
#endif
}

#endif
