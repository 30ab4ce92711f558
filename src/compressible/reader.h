// The lane shuffles behind traces_gather, for operators whose records have a layout of their own.
// Records reach other ranks with their order unchanged, so any layout will do.
#ifndef WHORL_COMPRESSIBLE_READER_H
#define WHORL_COMPRESSIBLE_READER_H

#include "base/memory.h"
#include "dg/traces.h"

typedef int32_t Words __attribute__((vector_size(SIMD_BYTES), may_alias));

KERNEL Words words_pick(Words from, Words pick) {
#if SIMD_BYTES == 64
  return (Words)_mm512_permutexvar_epi32((__m512i)pick, (__m512i)from);
#elif SIMD_BYTES == 32
  return (Words)_mm256_permutevar8x32_epi32((__m256i)from, (__m256i)pick);
#else
  return (Words){from[pick[0]], from[pick[1]], from[pick[2]], from[pick[3]]};
#endif
}

// A source, ready for reading.
typedef struct {
  const Words *record;
  const uint16_t *order; // [points^2] its point for each of the reader's
#if SIMD_BYTES == 64
  __mmask16 mask;
#else
  Words mask;
#endif
} Reader;

// Replaces the reader's words of `into` by its picks from `from`.
KERNEL Words words_merge(Words into, const Reader *reader, Words from, Words pick) {
#if SIMD_BYTES == 64
  return (Words)_mm512_mask_permutexvar_epi32((__m512i)into, reader->mask, (__m512i)pick,
                                              (__m512i)from);
#else
  return (reader->mask & words_pick(from, pick)) | (~reader->mask & into);
#endif
}

// mesh_face_point for all n^2 points. It lives as long as the process.
static const uint16_t *reader_point_order(int n, int orientation) {
  static uint16_t *orders[MAX_POINTS + 1];
  if (!orders[n]) {
    orders[n] = NEW(uint16_t, (size_t)ORIENTATIONS * n * n);
    for (int i = 0; i < ORIENTATIONS * n * n; i++)
      orders[n][i] = (uint16_t)mesh_face_point(i / (n * n), n, i % n, i / n % n);
  }
  return orders[n] + orientation * n * n;
}

KERNEL Reader reader_of(const Traces *traces, const Source *source) {
  Reader reader = {.record = (const Words *)(traces->plan->pool + source->slot * traces->stride),
                   .order = reader_point_order(traces->points, source->orientation)};
#if SIMD_BYTES == 64
  reader.mask = source->words;
#else
  for (int word = 0; word < WORDS; word++)
    reader.mask[word] = -(source->words >> word & 1);
#endif
  return reader;
}

KERNEL Words gather_pick(const Gather *gather) {
  Words pick;
#if SIMD_BYTES == 64
  pick = (Words)_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)gather->pick));
#else
  for (int word = 0; word < WORDS; word++)
    pick[word] = gather->pick[word];
#endif
  return pick;
}

#endif
