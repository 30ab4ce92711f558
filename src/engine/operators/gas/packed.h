// The transposed form of a Trace.
//
// On a scattered mesh, the neighbours of a batch lie in many other batches. Reading whole vectors
// from each would move up to eight times the bytes that are wanted. In the transposed form each
// cell has a cache line to itself for every eight fields of a point, and shares one for each pair
// that is left over. It is for double precision only.
#ifndef WHORL_ENGINE_OPERATORS_GAS_PACKED_H
#define WHORL_ENGINE_OPERATORS_GAS_PACKED_H

#include "engine/faces/traces.h"
#include "engine/physics/navier_stokes.h"

enum { LINE_FIELDS = TRACE_FIELDS / 8 * 8, LINE_VECTORS = LINE_FIELDS / LANES };

// Takes the place of a Trace.
typedef struct __attribute__((may_alias)) {
  Vec lines[LANES][LINE_VECTORS];
  Vec pairs[TRACE_FIELDS - LINE_FIELDS]; // in turn of the even and of the odd lanes
} Packed;

// (a0, b0, a2, b2, ...) and (a1, b1, a3, b3, ...). It is its own inverse.
KERNEL void interleave(Vec a, Vec b, Vec *even, Vec *odd) {
#if SIMD_BYTES == 64
  *even = _mm512_unpacklo_pd(a, b);
  *odd = _mm512_unpackhi_pd(a, b);
#elif SIMD_BYTES == 32
  *even = _mm256_unpacklo_pd(a, b);
  *odd = _mm256_unpackhi_pd(a, b);
#else
  *even = (Vec){a[0], b[0]};
  *odd = (Vec){a[1], b[1]};
#endif
}

KERNEL void transpose(Vec rows[LANES]) {
  UNROLL
  for (int i = 0; i < LANES; i += 2)
    interleave(rows[i], rows[i + 1], &rows[i], &rows[i + 1]);
#if SIMD_BYTES == 64
  UNROLL
  for (int distance = 2; distance <= 4; distance *= 2) {
    UNROLL
    for (int i = 0; i < LANES; i++)
      if (!(i & distance)) {
        const Vec a = rows[i], b = rows[i + distance];
        rows[i] = _mm512_shuffle_f64x2(a, b, _MM_SHUFFLE(2, 0, 2, 0));
        rows[i + distance] = _mm512_shuffle_f64x2(a, b, _MM_SHUFFLE(3, 1, 3, 1));
      }
  }
#elif SIMD_BYTES == 32
  UNROLL
  for (int i = 0; i < 2; i++) {
    const Vec a = rows[i], b = rows[i + 2];
    rows[i] = _mm256_permute2f128_pd(a, b, 0x20);
    rows[i + 2] = _mm256_permute2f128_pd(a, b, 0x31);
  }
#endif
}

KERNEL void packed_store(Packed *packed, const Trace *trace) {
  UNROLL
  for (int block = 0; block < LINE_VECTORS; block++) {
    Vec rows[LANES];
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
      rows[lane] = (Vec)trace->fields[block * LANES + lane];
    transpose(rows);
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
      packed->lines[lane][block] = rows[lane];
  }
  UNROLL
  for (int f = LINE_FIELDS; f < TRACE_FIELDS; f += 2)
    interleave((Vec)trace->fields[f], (Vec)trace->fields[f + 1], &packed->pairs[f - LINE_FIELDS],
               &packed->pairs[f - LINE_FIELDS + 1]);
}

KERNEL void unpack(const Vec *const lines[LANES], const Vec *pairs, Trace *trace) {
  Vec fields[TRACE_FIELDS];
  UNROLL
  for (int block = 0; block < LINE_VECTORS; block++) {
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
      fields[block * LANES + lane] = lines[lane][block];
    transpose(&fields[block * LANES]);
  }
  UNROLL
  for (int f = LINE_FIELDS; f < TRACE_FIELDS; f += 2)
    interleave(pairs[f - LINE_FIELDS], pairs[f - LINE_FIELDS + 1], &fields[f], &fields[f + 1]);
  UNROLL
  for (int f = 0; f < TRACE_FIELDS; f++)
    trace->fields[f] = (Pack)fields[f];
}

KERNEL void packed_load(const Packed *packed, Trace *trace) {
  const Vec *lines[LANES];
  UNROLL
  for (int lane = 0; lane < LANES; lane++)
    lines[lane] = packed->lines[lane];
  unpack(lines, packed->pairs, trace);
}

// Puts two doubles at place 2 * index.
KERNEL Vec with_pair(Vec into, int index, const double *pair) {
#if SIMD_BYTES == 64
  const __m512 all = _mm512_broadcast_f32x4(_mm_load_ps((const float *)pair));
  return index == 0 ? (Vec)all : (Vec)_mm512_mask_mov_ps((__m512)into, 15 << 4 * index, all);
#elif SIMD_BYTES == 32
  const __m128d two = _mm_load_pd(pair);
  return index == 0 ? _mm256_castpd128_pd256(two) : _mm256_insertf128_pd(into, two, 1);
#else
  (void)into;
  return (Vec){pair[index], pair[index + 1]};
#endif
}

typedef uintptr_t Addresses __attribute__((vector_size(LANES * sizeof(uintptr_t))));

// Where each lane finds its neighbour's values for one point.
typedef union {
  struct {
    const Vec *lines[LANES];
    const double *pairs[LANES];
  };
  Addresses all[2];
} Places;

KERNEL void packed_gather(const Places *places, Trace *trace) {
  Vec pairs[8] = {{0}};
  UNROLL
  for (int i = 0; i < (TRACE_FIELDS - LINE_FIELDS) / 2 * LANES; i++) {
    const int lane = i % LANES, f = i / LANES * 2;
    pairs[f + lane % 2] = with_pair(pairs[f + lane % 2], lane / 2, places->pairs[lane] + f * LANES);
  }
  unpack(places->lines, pairs, trace);
}

#endif
