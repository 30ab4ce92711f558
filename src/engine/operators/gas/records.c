#include "engine/operators/gas/records.h"

#ifndef WHORL_SINGLE
// Packing pays where a face's neighbours lie in more records than this, on average.
static const double MOST_PLAIN_SOURCES = 3.5;

bool records_scattered(const FacePlan *plan) {
  int64_t counts[2] = {(int64_t)plan->batch_count * SIDES, 0};
  for (int64_t face = 0; face < counts[0]; face++)
    counts[1] += plan->gathers[face].source_count;
  MPI_Allreduce(MPI_IN_PLACE, counts, 2, MPI_INT64_T, MPI_SUM, plan->comm);
  return (double)counts[1] > MOST_PLAIN_SOURCES * (double)counts[0];
}
#endif

static void gather_plain(const Traces *traces, const LaneGather *gather, int row,
                         Trace *restrict out) {
  const int q = traces->points;
  const Source *sources = traces->plan->sources + gather->first_source;
  const Words pick = words_of(gather->pick);
  for (int i = 0; i < q; i++) {
    Words fields[TRACE_FIELDS] = {{0}};
    for (int s = 0; s < gather->source_count; s++) {
      const Trace *record = traces_record(traces, sources[s].slot);
      const Trace *from = &record[traces_order(traces, sources[s].orientation)[row * q + i]];
      const WordMask mask = words_mask_of(&sources[s]);
      UNROLL
      for (int f = 0; f < TRACE_FIELDS; f++)
        fields[f] = words_merge(fields[f], mask, (Words)from->fields[f], pick);
    }
    UNROLL
    for (int f = 0; f < TRACE_FIELDS; f++)
      out[i].fields[f] = (Pack)fields[f];
  }
}

static void find_lattice(const Traces *traces, const LaneGather *gather, GatherLattice *lattice) {
  for (int lane = 0; lane < LANES; lane++) {
    const Source *source =
        &traces->plan->sources[gather->first_source + gather->source_of[2 * lane]];
    const uint16_t *order = traces_order(traces, source->orientation);
    const Packed *corner = (const Packed *)traces_record(traces, source->slot) + order[0];
    const unsigned from = gather->pick[2 * lane] / 2U;
    lattice->corner.lines[lane] = corner->lines[from];
    lattice->corner.pairs[lane] = (const double *)&corner->pairs[from % 2] + (from - from % 2);
    lattice->first[lane] = (order[1] - order[0]) * sizeof(Packed);
    lattice->second[lane] = DIM == 3 ? (order[traces->points] - order[0]) * sizeof(Packed) : 0;
  }
}

static void find_places(const GatherLattice *lattice, int q, int row, Places *restrict places) {
  Addresses offset = lattice->second * (uintptr_t)row;
  for (int i = 0; i < q; i++, offset += lattice->first) {
    places[i].all[0] = lattice->corner.all[0] + offset;
    places[i].all[1] = lattice->corner.all[1] + offset;
  }
}

// The lookahead trusts the second-level cache, but a gather would still wait for each of its lines.
KERNEL void prefetch_next_row(const GatherLattice *lattice, int q, const Places *places) {
  for (int i = 0; i < q; i++) {
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
      const ptrdiff_t step = (ptrdiff_t)lattice->second[lane];
      __builtin_prefetch((const char *)places[i].lines[lane] + step);
      __builtin_prefetch((const char *)places[i].pairs[lane] + step);
    }
  }
}

static void assemble_plain(const Traces *traces, const LaneGather *gather, void *record) {
  for (int row = 0; row < layers_of(traces->points); row++)
    gather_plain(traces, gather, row, (Trace *)record + row * traces->points);
}

static void assemble_packed(const Traces *traces, const LaneGather *gather, void *record) {
  const int q = traces->points;
  GatherLattice lattice;
  find_lattice(traces, gather, &lattice);
  for (int row = 0; row < layers_of(q); row++) {
    Places places[MAX_POINTS];
    find_places(&lattice, q, row, places);
    for (int i = 0; i < q; i++) {
      Trace trace;
      packed_gather(&places[i], &trace);
      packed_store((Packed *)record + row * q + i, &trace);
    }
  }
}

Assemble *PRECISE(records_assembler)(const Records *records) {
  return PACK_SPAN == 1 && records->packed ? assemble_packed : assemble_plain;
}

void PRECISE(records_open)(FaceReader *reader, const Records *records, const Traces *traces,
                           int32_t face, bool copied) {
  const LaneGather *gather = &traces->plan->gathers[face];
  const Trace *own = traces_record(traces, traces->plan->slots[face]);
  reader->records = records;
  reader->traces = traces;
  reader->gather = gather;
  reader->copied = copied;
  if (PACK_SPAN == 1 && records->packed) {
    find_lattice(traces, gather, &reader->lattice);
    reader->sides = (Sides){.inner = own, .outer = {own, own}, .places = records->places};
    return;
  }
  const Source *one = &traces->plan->sources[gather->first_source];
  const Source *other = one + gather->source_count - 1;
  reader->sides.inner = own;
  reader->sides.outer[0] = traces_record(traces, one->slot);
  reader->sides.outer[1] = traces_record(traces, other->slot);
  reader->sides.places = NULL;
  reader->sides.choice = words_choice_of(gather);
  reader->copied |= !gather->blends;
}

Sides PRECISE(records_rows)(const FaceReader *reader, int first, int count) {
  static const uint8_t straight[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const Records *records = reader->records;
  const int q = reader->traces->points;
  Sides sides = reader->sides;
  const bool packed = PACK_SPAN == 1 && sides.places;
  sides.inner += first * q;
  sides.outer[0] += first * q;
  sides.outer[1] += first * q;
  for (int row = 0; packed && row < count; row++) {
    find_places(&reader->lattice, q, first + row, records->places + row * q);
    if (first + row + 1 < layers_of(q))
      prefetch_next_row(&reader->lattice, q, records->places + row * q);
  }
  if (!reader->copied)
    return sides;
  if (packed) {
    for (int i = 0; i < count * q; i++)
      sides_load(&sides, true, i, &records->inner[i], &records->outer[i]);
    sides.inner = records->inner;
  } else {
    for (int row = 0; row < count; row++)
      gather_plain(reader->traces, reader->gather, first + row, records->outer + row * q);
  }
  return (Sides){sides.inner, {records->outer, records->outer}, {.pick = words_of(straight)}, NULL};
}
