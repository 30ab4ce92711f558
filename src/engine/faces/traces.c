#include "engine/faces/traces.h"

#include "base/memory.h"
#include "base/tags.h"
#include "engine/faces/words.h"

static Traffic traffic;

Traffic traces_traffic(void) {
  return traffic;
}

// A source, ready for reading.
typedef struct {
  const Words *record;
  const uint16_t *order; // [points^2] its point for each of the reader's
  WordMask mask;
} OpenSource;

static const uint16_t *point_orders(int n) {
  static uint16_t *orders[MAX_POINTS + 1];
  if (!orders[n]) {
    const int count = face_points(n);
    orders[n] = NEW(uint16_t, (size_t)ORIENTATIONS * count);
    for (int i = 0; i < ORIENTATIONS * count; i++)
      orders[n][i] = (uint16_t)mesh_face_point(i / count, n, i % n, i % count / n);
  }
  return orders[n];
}

KERNEL OpenSource reader_of(const Traces *traces, const Source *source) {
  return (OpenSource){traces_record(traces, source->slot),
                      traces_order(traces, source->orientation), words_mask_of(source)};
}

// One pass over the result takes two sources. The first pass need not read the result.
KERNEL void gather_pair(const Traces *traces, const Source *first, const Source *second, bool fresh,
                        Words pick, Words *restrict out) {
  const OpenSource a = reader_of(traces, first), b = reader_of(traces, second);
  const int points = face_points(traces->points), length = traces->fields * points;
  if ((first->orientation | second->orientation) == 0) {
#pragma GCC unroll 4
    for (int i = 0; i < length; i++) {
      Words value =
          fresh ? words_pick(a.record[i], pick) : words_merge(out[i], a.mask, a.record[i], pick);
      out[i] = words_merge(value, b.mask, b.record[i], pick);
    }
    return;
  }
  for (int start = 0; start < length; start += points)
    for (int q = 0; q < points; q++) {
      const Words from = a.record[start + a.order[q]];
      Words value =
          fresh ? words_pick(from, pick) : words_merge(out[start + q], a.mask, from, pick);
      out[start + q] = words_merge(value, b.mask, b.record[start + b.order[q]], pick);
    }
}

static __attribute__((noinline)) void gather_any(const Traces *traces, const LaneGather *gather,
                                                 void *out) {
  const Words pick = words_of(gather->pick);
  const Source *sources = traces->plan->sources + gather->first_source;
  const int last = gather->source_count - 1;
  gather_pair(traces, sources, sources + (last > 0), true, pick, out);
  for (int s = 2; s <= last; s += 2)
    gather_pair(traces, sources + s, sources + s + (last > s), false, pick, out);
}

static void run_gather(const Traces *traces, const LaneGather *gather, void *record) {
  if (!gather->blends) {
    gather_any(traces, gather, record);
    return;
  }
  const Source *sources = traces->plan->sources + gather->first_source;
  __builtin_prefetch(gather + 2 * SIDES);
  __builtin_prefetch(sources + 4 * SIDES);
  const Words *first = traces_record(traces, sources->slot);
  const Words *second = traces_record(traces, sources[gather->source_count - 1].slot);
  const WordChoice choice = words_choice_of(gather);
  const int length = traces->fields * face_points(traces->points);
  Words *restrict out = record;
#pragma GCC unroll 4
  for (int i = 0; i < length; i++)
    out[i] = words_choose(first[i], second[i], choice);
}

void traces_gather(const Traces *traces, LocalIndex batch, int face, void *record) {
  run_gather(traces, &traces->plan->gathers[batch * SIDES + face], record);
}

// Messages are counted in vectors, which keeps even a huge one's count within an int.
static MPI_Datatype vector_type(void) {
  static MPI_Datatype type;
  static bool known;
  if (!known) {
    MPI_Type_contiguous(SIMD_BYTES, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    known = true;
  }
  return type;
}

static void post_receives(FacePlan *plan, size_t stride) {
  for (int p = 0; p < plan->peer_count; p++) {
    const TracePeer *peer = &plan->peers[p];
    MPI_Irecv(plan->pool + peer->first_record * stride, (int)(peer->record_count * stride),
              vector_type(), peer->rank, TRACE_TAG, plan->comm, &plan->requests[p]);
  }
}

static void send_records(FacePlan *plan, Assemble *assemble, const Traces *traces) {
  const LaneGather *gathers = plan->gathers + (size_t)plan->batch_count * SIDES;
  for (int p = 0; p < plan->peer_count; p++) {
    const TracePeer *peer = &plan->peers[p];
    Vec *message = plan->pool + (plan->halo_records + peer->first_record) * traces->stride;
    for (int r = 0; r < peer->record_count; r++)
      assemble(traces, &gathers[peer->first_record + r], message + r * traces->stride);
    const size_t length = peer->record_count * traces->stride;
    MPI_Isend(message, (int)length, vector_type(), peer->rank, TRACE_TAG, plan->comm,
              &plan->requests[plan->peer_count + p]);
    traffic.messages++;
    traffic.bytes += (int64_t)length * SIMD_BYTES;
  }
}

const Vec *traces_reserve(FacePlan *plan, int points, int fields) {
  const size_t length = plan->slot_count * traces_stride(points, fields);
  if (plan->pool_length < length) {
    free(plan->pool);
    plan->pool_length = length;
    plan->pool = NEW(Vec, length);
  }
  return plan->pool;
}

void traces_pass(FacePlan *plan, const TraceHooks *hooks, void *context) {
  traces_pass_with(plan, hooks, run_gather, context);
}

void traces_pass_with(FacePlan *plan, const TraceHooks *hooks, Assemble *assemble, void *context) {
  const size_t stride = traces_stride(hooks->points, hooks->fields);
  traces_reserve(plan, hooks->points, hooks->fields);
  const Traces traces = {plan, hooks->points, hooks->fields, stride, point_orders(hooks->points)};
  traffic.passes++;
  post_receives(plan, stride);
  for (size_t i = 0; i < plan->action_count; i++) {
    const Action action = plan->actions[i];
    if (action.kind == ACTION_PUBLISH)
      hooks->publish(context, action.batch, action.face,
                     plan->pool + plan->slots[action.batch * SIDES + action.face] * stride);
    else if (action.kind == ACTION_VISIT)
      hooks->visit(context, action.batch, &traces);
    else if (action.kind == ACTION_PREPARE && hooks->prepare)
      hooks->prepare(context, action.batch);
    else if (action.kind == ACTION_SEND)
      send_records(plan, assemble, &traces);
    else if (action.kind == ACTION_RECEIVE)
      MPI_Waitall(plan->peer_count, plan->requests, MPI_STATUSES_IGNORE);
  }
  MPI_Waitall(plan->peer_count, plan->requests + plan->peer_count, MPI_STATUSES_IGNORE);
}
