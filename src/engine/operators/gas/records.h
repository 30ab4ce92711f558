// How traces lie in the records of engine/faces/traces.h, and how a face gets to see both of its
// sides.
#ifndef WHORL_ENGINE_OPERATORS_GAS_RECORDS_H
#define WHORL_ENGINE_OPERATORS_GAS_RECORDS_H

#include "base/memory.h"
#include "engine/faces/words.h"
#include "engine/operators/gas/packed.h"

// A record has one Trace for each point, or on a scattered mesh one Packed.
typedef struct {
  bool packed;
  // Scratch for the points of a face.
  Trace *inner, *outer;
  Places *places;
} Records;

// A face has q rows of q points.
static inline Records records_create(int q) {
  const int count = face_points(q);
  return (Records){false, NEW(Trace, count), NEW(Trace, count), NEW(Places, count)};
}

static inline void records_destroy(Records *records) {
  free(records->inner);
  free(records->outer);
  free(records->places);
}

// Collective. Whether packing pays.
bool records_scattered(const FacePlan *plan);

// What makes a message from records.
Assemble *PRECISE(records_assembler)(const Records *records);

KERNEL void record_store(bool packed, Trace *record, const Trace *trace) {
  if (PACK_SPAN == 1 && packed) {
    packed_store((Packed *)record, trace);
    return;
  }
  UNROLL
  for (int f = 0; f < TRACE_FIELDS; f++)
    record->fields[f] = trace->fields[f];
}

// Both sides of some rows of points. The outer one is picked from two arrays, which spares most
// faces of a structured mesh a copy.
typedef struct {
  const Trace *inner, *outer[2];
  WordChoice choice;
  const Places *places; // if given, these are the outer side, and both sides are packed
} Sides;

// Where the lanes of a gather lie in packed records.
typedef struct {
  Places corner;
  Addresses first, second; // the bytes to the next point along each of the face's coordinates
} GatherLattice;

typedef struct {
  const Records *records;
  const Traces *traces;
  const LaneGather *gather;
  bool copied;
  Sides sides; // of the first row
  GatherLattice lattice;
} FaceReader;

// `face` is batch * SIDES + its number. With `copied`, no side is packed, and the outer one is
// records->outer, which may be changed.
void PRECISE(records_open)(FaceReader *reader, const Records *records, const Traces *traces,
                           int32_t face, bool copied);
Sides PRECISE(records_rows)(const FaceReader *reader, int first, int count);

// From now on the rows are those of these sides, which are a copy of the whole face.
KERNEL void records_settle(FaceReader *reader, Sides sides) {
  reader->sides = sides;
  reader->copied = false;
}

// The inner side at a point, which may need `room`.
KERNEL const Trace *sides_load(const Sides *sides, bool packed, int i, Trace *room, Trace *outer) {
  if (PACK_SPAN == 1 && packed) {
    packed_load((const Packed *)&sides->inner[i], room);
    packed_gather(&sides->places[i], outer);
    return room;
  }
  UNROLL
  for (int f = 0; f < TRACE_FIELDS; f++)
    outer->fields[f] = (Pack)words_choose((Words)sides->outer[0][i].fields[f],
                                          (Words)sides->outer[1][i].fields[f], sides->choice);
  return &sides->inner[i];
}

#endif
