#include "engine/solvers/multigrid/relay.h"

#include "base/memory.h"
#include "base/tags.h"
#include "mesh/forest/lnodes.h"

// The nodes in one message, which is not sent if there are none.
typedef struct {
  int count;
  LocalIndex *nodes;
  float *values;
} Parcel;

typedef struct {
  int rank, round;
  int shared;   // the count of common nodes
  size_t start; // of those, in the sharing's list
  Parcel in, out;
} RelayPeer;

struct Relay {
  MPI_Comm comm;
  int count;
  RelayPeer *peers;      // [count] by round, and within one by falling `shared`
  MPI_Request *requests; // [2][count] receives, then sends
};

static int compare_peers(const void *left, const void *right) {
  const RelayPeer *a = left, *b = right;
  if (a->round != b->round)
    return a->round - b->round;
  return a->shared != b->shared ? b->shared - a->shared : a->rank - b->rank;
}

// Two ranks meet in the round of the highest bit in which their numbers differ, counted from 1.
static void list_peers(Relay *relay, const Sharing *sharing) {
  for (int i = 0; i < sharing->rank_count; i++) {
    RelayPeer peer = {.rank = sharing->ranks[i],
                      .shared = (int)(sharing->starts[i + 1] - sharing->starts[i]),
                      .start = sharing->starts[i]};
    while ((peer.rank ^ sharing->ranks[sharing->own]) >> peer.round)
      peer.round++;
    if (peer.round > 0 && peer.shared > 0)
      relay->peers[relay->count++] = peer;
  }
  qsort(relay->peers, (size_t)relay->count, sizeof *relay->peers, compare_peers);
}

static Parcel parcel_create(const RelayPeer *peer, const Sharing *sharing, const bool *chosen) {
  Parcel parcel = {0, NEW(LocalIndex, peer->shared), NEW(float, peer->shared)};
  for (size_t i = peer->start; i < peer->start + peer->shared; i++)
    if (chosen[i])
      parcel.nodes[parcel.count++] = sharing->nodes[i];
  return parcel;
}

Relay *relay_create(const Numbering *numbering) {
  const Sharing *sharing = numbering->sharing;
  Relay *relay = NEW(Relay, 1);
  *relay = (Relay){sharing->comm, 0, NEW(RelayPeer, sharing->rank_count),
                   NEW(MPI_Request, 2 * (size_t)sharing->rank_count)};
  list_peers(relay, sharing);
  SCOPED bool *wanted = NEW(bool, sharing->starts[sharing->rank_count]);
  SCOPED bool *owed = NEW(bool, sharing->starts[sharing->rank_count]);
  SCOPED int *last_round = NEW(int, numbering->count);
  for (int p = 0; p < relay->count; p++) {
    const RelayPeer *peer = &relay->peers[p];
    for (size_t i = peer->start; i < peer->start + peer->shared; i++) {
      wanted[i] = last_round[sharing->nodes[i]] < peer->round;
      last_round[sharing->nodes[i]] = peer->round;
    }
    MPI_Irecv(owed + peer->start, peer->shared, MPI_C_BOOL, peer->rank, SUM_TAG, relay->comm,
              &relay->requests[p]);
    MPI_Isend(wanted + peer->start, peer->shared, MPI_C_BOOL, peer->rank, SUM_TAG, relay->comm,
              &relay->requests[relay->count + p]);
  }
  MPI_Waitall(2 * relay->count, relay->requests, MPI_STATUSES_IGNORE);
  for (RelayPeer *peer = relay->peers; peer < relay->peers + relay->count; peer++) {
    peer->in = parcel_create(peer, sharing, wanted);
    peer->out = parcel_create(peer, sharing, owed);
  }
  return relay;
}

void relay_destroy(Relay *relay) {
  for (RelayPeer *peer = relay->peers; peer < relay->peers + relay->count; peer++) {
    free(peer->in.nodes);
    free(peer->in.values);
    free(peer->out.nodes);
    free(peer->out.values);
  }
  free(relay->peers);
  free(relay->requests);
  free(relay);
}

// The first peer of the round after that of peer number `first`.
static int round_end(const Relay *relay, int first) {
  int end = first;
  while (end < relay->count && relay->peers[end].round == relay->peers[first].round)
    end++;
  return end;
}

static void send_round(Relay *relay, int first, const float *values) {
  for (int p = first, end = round_end(relay, first); p < end; p++) {
    const Parcel *out = &relay->peers[p].out;
    for (int i = 0; i < out->count; i++)
      out->values[i] = values[out->nodes[i]];
    if (out->count > 0)
      MPI_Isend(out->values, out->count, MPI_FLOAT, relay->peers[p].rank, SUM_TAG, relay->comm,
                &relay->requests[relay->count + p]);
  }
}

void relay_start(Relay *relay, const float *values) {
  for (int p = 0; p < relay->count; p++) {
    const Parcel *in = &relay->peers[p].in;
    if (in->count > 0)
      MPI_Irecv(in->values, in->count, MPI_FLOAT, relay->peers[p].rank, SUM_TAG, relay->comm,
                &relay->requests[p]);
  }
  send_round(relay, 0, values);
}

void relay_finish(Relay *relay, float *values) {
  for (int p = 0; p < relay->count;) {
    const int end = round_end(relay, p);
    MPI_Waitall(end - p, relay->requests + p, MPI_STATUSES_IGNORE);
    for (; p < end; p++) {
      const Parcel *in = &relay->peers[p].in;
      for (int i = 0; i < in->count; i++)
        values[in->nodes[i]] += in->values[i];
    }
    send_round(relay, end, values);
  }
  MPI_Waitall(relay->count, relay->requests + relay->count, MPI_STATUSES_IGNORE);
}
