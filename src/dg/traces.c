#include "dg/traces.h"

#include "base/memory.h"
#include "dg/reader.h"

enum { TRACE_TAG = 7001 };

static Traffic traffic;

Traffic traces_traffic(void) {
  return traffic;
}

const uint16_t *reader_point_order(int n, int orientation) {
  static uint16_t *orders[MAX_POINTS + 1];
  if (!orders[n]) {
    orders[n] = NEW(uint16_t, (size_t)ORIENTATIONS * n * n);
    for (int i = 0; i < ORIENTATIONS * n * n; i++)
      orders[n][i] = (uint16_t)mesh_face_point(i / (n * n), n, i % n, i / n % n);
  }
  return orders[n] + orientation * n * n;
}

// One pass over the result takes two sources. The first pass need not read the result.
KERNEL void gather_pair(const Traces *traces, const Source *first, const Source *second, bool fresh,
                        Words pick, Words *restrict out) {
  const Reader a = reader_of(traces, first), b = reader_of(traces, second);
  const int points = traces->points * traces->points, length = traces->fields * points;
  if ((first->orientation | second->orientation) == 0) {
#pragma GCC unroll 4
    for (int i = 0; i < length; i++) {
      Words value =
          fresh ? words_pick(a.record[i], pick) : words_merge(out[i], &a, a.record[i], pick);
      out[i] = words_merge(value, &b, b.record[i], pick);
    }
    return;
  }
  for (int start = 0; start < length; start += points)
    for (int q = 0; q < points; q++) {
      const Words from = a.record[start + a.order[q]];
      Words value = fresh ? words_pick(from, pick) : words_merge(out[start + q], &a, from, pick);
      out[start + q] = words_merge(value, &b, b.record[start + b.order[q]], pick);
    }
}

static void run_gather(const Traces *traces, const Gather *gather, Words *out) {
  const Words pick = gather_pick(gather);
  const Source *sources = traces->plan->sources + gather->first_source;
  const int last = gather->source_count - 1;
  gather_pair(traces, sources, sources + (last > 0), true, pick, out);
  for (int s = 2; s <= last; s += 2)
    gather_pair(traces, sources + s, sources + s + (last > s), false, pick, out);
}

void traces_gather(const Traces *traces, LocalIndex batch, int face, void *record) {
  run_gather(traces, &traces->plan->gathers[batch * FACES + face], record);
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
    const Peer *peer = &plan->peers[p];
    MPI_Irecv(plan->pool + peer->first_record * stride, (int)(peer->record_count * stride),
              vector_type(), peer->rank, TRACE_TAG, plan->comm, &plan->requests[p]);
  }
}

static void send_records(FacePlan *plan, const Traces *traces) {
  const Gather *gathers = plan->gathers + (size_t)plan->batch_count * FACES;
  for (int p = 0; p < plan->peer_count; p++) {
    const Peer *peer = &plan->peers[p];
    Vec *message = plan->pool + (plan->halo_records + peer->first_record) * traces->stride;
    for (int r = 0; r < peer->record_count; r++)
      run_gather(traces, &gathers[peer->first_record + r], (Words *)(message + r * traces->stride));
    const size_t length = peer->record_count * traces->stride;
    MPI_Isend(message, (int)length, vector_type(), peer->rank, TRACE_TAG, plan->comm,
              &plan->requests[plan->peer_count + p]);
    traffic.messages++;
    traffic.bytes += (int64_t)length * SIMD_BYTES;
  }
}

void traces_pass(FacePlan *plan, const TraceHooks *hooks, void *context) {
  // An odd stride keeps the records of one face out of each other's cache sets.
  const size_t stride = (size_t)(hooks->fields * hooks->points * hooks->points) | 1;
  if (plan->pool_length < plan->slot_count * stride) {
    free(plan->pool);
    plan->pool_length = plan->slot_count * stride;
    plan->pool = NEW(Vec, plan->pool_length);
  }
  const Traces traces = {plan, hooks->points, hooks->fields, stride};
  traffic.passes++;
  post_receives(plan, stride);
  for (size_t i = 0; i < plan->action_count; i++) {
    const Action action = plan->actions[i];
    if (action.kind == ACTION_PUBLISH)
      hooks->publish(context, action.batch, action.face,
                     plan->pool + plan->slots[action.batch * FACES + action.face] * stride);
    else if (action.kind == ACTION_VISIT)
      hooks->visit(context, action.batch, &traces);
    else if (action.kind == ACTION_PREPARE && hooks->prepare)
      hooks->prepare(context, action.batch);
    else if (action.kind == ACTION_SEND)
      send_records(plan, &traces);
    else if (action.kind == ACTION_RECEIVE)
      MPI_Waitall(plan->peer_count, plan->requests, MPI_STATUSES_IGNORE);
  }
  MPI_Waitall(plan->peer_count, plan->requests + plan->peer_count, MPI_STATUSES_IGNORE);
}
