// Moves lanes between vectors as a LaneGather says, in 32-bit words.
#ifndef WHORL_ENGINE_FACES_WORDS_H
#define WHORL_ENGINE_FACES_WORDS_H

#include "engine/faces/plan.h"

typedef int32_t Words __attribute__((vector_size(SIMD_BYTES), may_alias));

#if SIMD_BYTES == 64
typedef __mmask16 WordMask;
#else
typedef Words WordMask;
#endif

KERNEL Words words_of(const uint8_t bytes[WORDS]) {
#if SIMD_BYTES == 64
  return (Words)_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)bytes));
#elif SIMD_BYTES == 32
  return (Words)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)bytes));
#else
  Words words;
  for (int word = 0; word < WORDS; word++)
    words[word] = bytes[word];
  return words;
#endif
}

KERNEL WordMask words_mask_of(const Source *source) {
#if SIMD_BYTES == 64
  return source->words;
#elif SIMD_BYTES == 32
  return ((Words){1, 2, 4, 8, 16, 32, 64, 128} & source->words) != 0;
#else
  Words mask;
  for (int word = 0; word < WORDS; word++)
    mask[word] = -(source->words >> word & 1);
  return mask;
#endif
}

KERNEL Words words_pick(Words from, Words pick) {
#if SIMD_BYTES == 64
  return (Words)_mm512_permutexvar_epi32((__m512i)pick, (__m512i)from);
#elif SIMD_BYTES == 32
  return (Words)_mm256_permutevar8x32_epi32((__m256i)from, (__m256i)pick);
#else
  return (Words){from[pick[0]], from[pick[1]], from[pick[2]], from[pick[3]]};
#endif
}

// Replaces the masked words of `into` by their picks from `from`.
KERNEL Words words_merge(Words into, WordMask mask, Words from, Words pick) {
#if SIMD_BYTES == 64
  return (Words)_mm512_mask_permutexvar_epi32((__m512i)into, mask, (__m512i)pick, (__m512i)from);
#else
  return (mask & words_pick(from, pick)) | (~mask & into);
#endif
}

// How a gather picks from two vectors at once.
typedef struct {
  Words pick;
  Words second; // set in the words that are picked from the second vector, unless pick says that
} WordChoice;

// For a gather that `blends`.
KERNEL WordChoice words_choice_of(const LaneGather *gather) {
#if SIMD_BYTES == 64
  return (WordChoice){.pick = words_of(gather->pick) + WORDS * words_of(gather->source_of)};
#else
  return (WordChoice){words_of(gather->pick), words_mask_of(&(Source){.words = gather->second})};
#endif
}

KERNEL Words words_choose(Words first, Words second, WordChoice choice) {
#if SIMD_BYTES == 64
  return (Words)_mm512_permutex2var_epi32((__m512i)first, (__m512i)choice.pick, (__m512i)second);
#elif SIMD_BYTES == 32
  return words_pick((Words)_mm256_blendv_ps((__m256)first, (__m256)second, (__m256)choice.second),
                    choice.pick);
#else
  return words_pick((choice.second & second) | (~choice.second & first), choice.pick);
#endif
}

#endif
