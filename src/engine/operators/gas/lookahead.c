#include "engine/operators/gas/lookahead.h"

#include "base/memory.h"

enum {
  LEAST_LEAD = 4,    // steps between asking for a line and needing it
  MOST_LINES = 4096, // that are asked for meanwhile
  // That a second-level cache is trusted to keep. Servers with AVX-512 have a megabyte.
  CACHED_LINES = SIMD_BYTES == 64 ? 14000 : 8000,
  MOST_RATE = 8
};

typedef struct {
  const Itinerary *itinerary;
  const FacePlan *plan;
  int rate;            // 0 while chunks are only counted
  const char **chunks; // [steps][rate]
  uint8_t *taken;      // [steps]
  int64_t chunk_count;
  int64_t step;      // at which the present phase starts
  int span;          // its steps
  int64_t clock;     // cache lines that have been brought in so far
  int span_of_batch; // in batches of the space
  // The clock at their last use, or 0.
  int64_t *state_used, *block_used, *record_used; // [batch of the space], [batch], [slot]
  int64_t freed;                                  // of the block that was given up last
  int64_t (*frames_used)[SIDES + 2];              // [batch] of each face, the cell and the nodes
} TimetableBuilder;

// Takes the last free place before a step. If memory cannot keep up, the chunk is left out.
static void place(TimetableBuilder *builder, const char *chunk, int64_t due) {
  builder->chunk_count++;
  builder->clock += CHUNK_LINES;
  if (builder->rate == 0)
    return;
  const int64_t earliest = due - MOST_LINES / (CHUNK_LINES * builder->rate);
  for (int64_t step = due - LEAST_LEAD; step >= 0 && step >= earliest; step--)
    if (builder->taken[step] < builder->rate) {
      builder->chunks[step * builder->rate + builder->taken[step]++] = chunk;
      return;
    }
}

// Bytes that the present phase reads in order.
static void add_bytes(TimetableBuilder *builder, const void *start, size_t bytes) {
  for (size_t offset = 0; offset < bytes; offset += (size_t)CHUNK_LINES * CACHE_LINE)
    place(builder, (const char *)start + offset,
          builder->step + (int64_t)(offset * builder->span / bytes));
}

static bool is_cached(const TimetableBuilder *builder, int64_t used) {
  return used > 0 && builder->clock - used < CACHED_LINES;
}

static void add_unless_cached(TimetableBuilder *builder, const void *start, size_t bytes,
                              int64_t *used) {
  if (!is_cached(builder, *used))
    add_bytes(builder, start, bytes);
  *used = builder->clock;
}

static void begin_phase(TimetableBuilder *builder, int steps) {
  builder->step += builder->span;
  builder->span = steps;
}

static const Vec *record_at(const TimetableBuilder *builder, int32_t slot) {
  const Itinerary *itinerary = builder->itinerary;
  return itinerary->records + slot * traces_stride(itinerary->frames->q, TRACE_FIELDS);
}

static void add_record(TimetableBuilder *builder, int32_t slot) {
  const int q = builder->itinerary->frames->q;
  add_unless_cached(builder, record_at(builder, slot), sizeof(Trace) * face_points(q),
                    &builder->record_used[slot]);
}

// A packed record that supplies only a few lanes is not worth fetching whole.
static void add_source(TimetableBuilder *builder, const LaneGather *gather, const Source *source) {
  if (!builder->itinerary->packed || __builtin_popcount(source->words) > WORDS / 4) {
    add_record(builder, source->slot);
    return;
  }
  const int q = builder->itinerary->frames->q;
  const Packed *record = (const Packed *)record_at(builder, source->slot);
  if (is_cached(builder, builder->record_used[source->slot]))
    return;
  for (int word = 0; word < WORDS; word += 2)
    for (int point = 0; source->words >> word & 1 && point < face_points(q) - 1;
         point += CHUNK_LINES) {
      const int lane = gather->pick[word] / 2;
      place(builder, (const char *)record[point].lines[lane] + 1, builder->step);
      place(builder, (const char *)&record[point].pairs[lane % 2] + 1, builder->step);
    }
}

// Congruent batches share their terms, and computed ones are at hand.
static void add_frames(TimetableBuilder *builder, const MetricStore *store, LocalIndex batch,
                       int face, int64_t *used) {
  const Metrics *metrics = &store->batches[batch];
  const int q = store->request.points, points = mapping_distinct_points(metrics->kind, q, face);
  if (!metrics->computed)
    add_unless_cached(builder, metrics_at(*metrics, face % IN_CELL * face_points(q)),
                      sizeof(Vec) * store->request.form->terms * points, used);
}

static int64_t *frames_used(const TimetableBuilder *builder, LocalIndex batch) {
  const LocalIndex *originals = builder->itinerary->frames->space->geometry->originals;
  return builder->frames_used[originals[batch * builder->span_of_batch]];
}

// What publishing a face and integrating it both read.
static void add_face(TimetableBuilder *builder, LocalIndex batch, int face) {
  const Frames *frames = builder->itinerary->frames;
  begin_phase(builder, face_points(frames->q));
  add_frames(builder, frames->faces, batch, face, frames_used(builder, batch) + face);
  add_record(builder, builder->plan->slots[batch * SIDES + face]);
}

// The state at the nodes, and at the end of a visit all else that is read there.
static void add_nodes(TimetableBuilder *builder, LocalIndex batch, bool visited) {
  const Itinerary *itinerary = builder->itinerary;
  const Frames *frames = itinerary->frames;
  const Space *space = frames->space;
  const size_t length = (size_t)COMPONENTS * space->nodes;
  begin_phase(builder, 0);
  for (LocalIndex own = batch * builder->span_of_batch;
       own < (batch + 1) * builder->span_of_batch && own < space->batch_count; own++) {
    if (!visited && !is_cached(builder, builder->state_used[own]))
      add_bytes(builder, space->penalties[own], sizeof space->penalties[own]);
    add_unless_cached(builder, itinerary->state + own * length, sizeof(Vec) * length,
                      &builder->state_used[own]);
    if (visited)
      add_frames(builder, frames->nodes, own, IN_CELL,
                 builder->frames_used[space->geometry->originals[own]] + IN_CELL + 1);
    if (visited && itinerary->companion)
      add_bytes(builder, itinerary->companion + own * length, sizeof(Vec) * length);
  }
}

// The state at the anchors.
static void add_state(TimetableBuilder *builder, LocalIndex batch) {
  const Itinerary *itinerary = builder->itinerary;
  if (!itinerary->blocks) {
    add_nodes(builder, batch, false);
    return;
  }
  const int nodes = itinerary->frames->space->nodes;
  begin_phase(builder, 0);
  add_unless_cached(builder, itinerary->blocks[batch], sizeof(Vec) * COMPONENTS * nodes,
                    &builder->block_used[batch]);
}

static void add_visit(TimetableBuilder *builder, LocalIndex batch) {
  const Itinerary *itinerary = builder->itinerary;
  const Frames *frames = itinerary->frames;
  const int q = frames->q;
  const LaneGather *gathers = &builder->plan->gathers[batch * SIDES];
  begin_phase(builder, 0);
  add_bytes(builder, gathers, SIDES * sizeof *gathers);
  add_bytes(builder, &builder->plan->sources[gathers->first_source], sizeof(Source));
  for (int face = 0; face < SIDES; face++) {
    add_face(builder, batch, face);
    for (int s = 0; s < gathers[face].source_count; s++)
      add_source(builder, &gathers[face], &builder->plan->sources[gathers[face].first_source + s]);
  }
  add_state(builder, batch);
  begin_phase(builder, cell_points(q));
  add_frames(builder, frames->cells, batch, IN_CELL, frames_used(builder, batch) + IN_CELL);
  builder->clock += (int64_t)(sizeof(Vec) * q * plane_stride(frames->space->n) / CACHE_LINE);
  builder->freed = builder->block_used[batch];
  add_nodes(builder, batch, true);
}

// Follows a pass, and returns how many chunks it wants.
static int64_t follow_pass(TimetableBuilder builder) {
  const FacePlan *plan = builder.plan;
  const LocalIndex own_count = builder.itinerary->frames->space->batch_count;
  builder.span_of_batch = plan->lanes / LANES;
  builder.state_used = NEW(int64_t, own_count);
  builder.block_used = NEW(int64_t, plan->batch_count);
  builder.record_used = NEW(int64_t, plan->slot_count);
  builder.frames_used = memory_new((size_t)own_count, sizeof *builder.frames_used);
  for (size_t i = 0; i < plan->action_count; i++) {
    const Action action = plan->actions[i];
    if (action.kind == ACTION_PREPARE) {
      add_nodes(&builder, action.batch, false);
      builder.block_used[action.batch] = builder.freed;
      builder.freed = 0;
      add_state(&builder, action.batch);
    } else if (action.kind == ACTION_PUBLISH) {
      add_state(&builder, action.batch);
      add_face(&builder, action.batch, action.face);
    } else if (action.kind == ACTION_VISIT) {
      add_visit(&builder, action.batch);
    }
  }
  free(builder.state_used);
  free(builder.block_used);
  free(builder.record_used);
  free(builder.frames_used);
  return builder.chunk_count;
}

static void make_timetable(Lookahead *ahead) {
  const Itinerary *itinerary = &ahead->itinerary;
  TimetableBuilder builder = {.itinerary = itinerary, .plan = itinerary->plan};
  const int q = itinerary->frames->q;
  const size_t steps = (size_t)builder.plan->batch_count * (2 * SIDES + q) * face_points(q);
  const double mean = (double)follow_pass(builder) / (double)(steps + 1);
  // A large demand comes in bursts, so the rate is above its mean. But each further chunk slows a
  // box by some 6 %, which is more than a small demand loses by being left out.
  ahead->rate = builder.rate = (int)fmin(MOST_RATE, fmax(1, floor(1.5 * mean - 0.5)));
  ahead->chunks = builder.chunks = NEW(const char *, steps * ahead->rate + TIMETABLE_LEAD);
  // A place that stays free asks for something that is at hand.
  for (size_t i = 0; i < steps * ahead->rate; i++)
    ahead->chunks[i] = (const char *)&ahead->chunks[i];
  builder.taken = NEW(uint8_t, steps);
  follow_pass(builder);
  free(builder.taken);
}

void lookahead_start(Lookahead *ahead, const Itinerary *itinerary) {
  const Itinerary *known = &ahead->itinerary;
  if (!ahead->chunks || known->state != itinerary->state || known->records != itinerary->records ||
      known->companion != itinerary->companion) {
    lookahead_destroy(ahead);
    ahead->itinerary = *itinerary;
    make_timetable(ahead);
  }
  ahead->next = ahead->chunks;
}

void lookahead_destroy(Lookahead *ahead) {
  free(ahead->chunks);
}
