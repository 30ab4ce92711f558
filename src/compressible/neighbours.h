// The neighbours' traces, moved to a batch's lanes and points. This is traces_gather for records
// that keep the fields of a point together, so that a point is assembled in registers.
#ifndef WHORL_COMPRESSIBLE_NEIGHBOURS_H
#define WHORL_COMPRESSIBLE_NEIGHBOURS_H

#include "compressible/fluxes.h"
#include "dg/reader.h"

typedef struct {
  Words pick;
  int count;
  Reader readers[LANES];
} Neighbours;

KERNEL void neighbours_open(Neighbours *neighbours, const Traces *traces, LocalIndex batch,
                            int face) {
  const Gather *gather = &traces->plan->gathers[batch * FACES + face];
  neighbours->pick = gather_pick(gather);
  neighbours->count = gather->source_count;
  for (int s = 0; s < gather->source_count; s++)
    neighbours->readers[s] = reader_of(traces, &traces->plan->sources[gather->first_source + s]);
}

KERNEL Trace neighbours_at(const Neighbours *neighbours, int point) {
  union {
    Words words[TRACE_FIELDS];
    Trace trace;
  } result;
  const Reader *reader = neighbours->readers;
  const Words *from = reader->record + reader->order[point] * TRACE_FIELDS;
  UNROLL
  for (int f = 0; f < TRACE_FIELDS; f++)
    result.words[f] = words_pick(from[f], neighbours->pick);
  while (++reader < neighbours->readers + neighbours->count) {
    from = reader->record + reader->order[point] * TRACE_FIELDS;
    UNROLL
    for (int f = 0; f < TRACE_FIELDS; f++)
      result.words[f] = words_merge(result.words[f], reader, from[f], neighbours->pick);
  }
  return result.trace;
}

#endif
