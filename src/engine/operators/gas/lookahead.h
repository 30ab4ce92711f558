// Software prefetching for a pass of the operator.
//
// A pass jumps between batches, records and metric terms in runs too short for the hardware to
// foresee, and would often wait for them. But its order is fixed. So all that
// it reads from beyond the second-level cache is given a place in a timetable once, as late as is
// safe. The pass then takes one step at each quadrature point, which asks for a few cache lines.
#ifndef WHORL_ENGINE_OPERATORS_GAS_LOOKAHEAD_H
#define WHORL_ENGINE_OPERATORS_GAS_LOOKAHEAD_H

#include "engine/operators/gas/frames.h"
#include "engine/operators/gas/records.h"

// Cache lines come in chunks, so that a step has no branch to mispredict.
enum { CACHE_LINE = 64, CHUNK_LINES = 8 };

// The timetable is itself asked for this many entries ahead.
enum { TIMETABLE_LEAD = 64 };

// What a timetable is made for.
typedef struct {
  const Frames *frames;
  const FacePlan *plan; // in the precision of the frames at quadrature points
  const Vec *state, *records;
  const Vec *const *blocks; // [batch] the state at the anchors; NULL if that is the state itself
  bool packed;              // the records
  const Vec *companion;     // a field like the state, read at the end of each visit; may be NULL
} Itinerary;

typedef struct {
  Itinerary itinerary;
  int rate; // chunks at each step
  const char *
      *chunks; // [steps][rate]. One at an odd address has a line for each point of a record.
  const char **next;
} Lookahead;

// Starts a pass, with a new timetable if the arrays have moved. Begin with a Lookahead of {0}.
void lookahead_start(Lookahead *ahead, const Itinerary *itinerary);
void lookahead_destroy(Lookahead *ahead);

// Some consecutive steps.
typedef struct {
  const char **chunks;
  int rate;
  bool packed;
} Steps;

KERNEL Steps lookahead_take(Lookahead *ahead, int count) {
  const Steps steps = {ahead->next, ahead->rate, ahead->itinerary.packed};
  ahead->next += count * ahead->rate;
  return steps;
}

KERNEL void lookahead_fetch(const char *chunk, size_t stride) {
  UNROLL
  for (int line = 0; line < CHUNK_LINES; line++)
    __builtin_prefetch(chunk + line * stride);
}

// Takes the next of them.
KERNEL void lookahead_step(Steps *steps) {
  const char **end = steps->chunks + steps->rate;
  __builtin_prefetch(end + TIMETABLE_LEAD);
  do {
    const char *chunk = *steps->chunks++;
    if (__builtin_expect(PACK_SPAN == 1 && steps->packed, 0))
      lookahead_fetch(chunk, CACHE_LINE + (uintptr_t)chunk % 2 * (sizeof(Trace) - CACHE_LINE));
    else
      lookahead_fetch(chunk, CACHE_LINE);
  } while (steps->chunks < end);
}

#endif
