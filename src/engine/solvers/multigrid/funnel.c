#include "engine/solvers/multigrid/funnel.h"

#include "base/comm.h"
#include "base/tags.h"

// A rank's branch is the run of ranks from it whose length is the largest power of this that
// divides its number.
enum { FAN = 4 };

static int branch_length(const Mesh *mesh, int rank) {
  const int ranks = comm_size(mesh->comm);
  int length = 1;
  while (length < ranks && rank % (FAN * length) == 0)
    length *= FAN;
  return length;
}

static int branch_end(const Mesh *mesh, int rank) {
  const int end = rank + branch_length(mesh, rank), ranks = comm_size(mesh->comm);
  return end < ranks ? end : ranks;
}

static size_t branch_cells(const Mesh *mesh, int rank) {
  return (size_t)(mesh->rank_starts[branch_end(mesh, rank)] - mesh->rank_starts[rank]);
}

size_t funnel_count(const Mesh *mesh) {
  return branch_cells(mesh, comm_rank(mesh->comm));
}

typedef struct {
  const Mesh *mesh;
  size_t size;
  char *items;
} Funnel;

// Moves the items of a branch, which is this rank's or lies within it.
static void move_branch(const Funnel *funnel, int branch, int peer, bool send) {
  const Mesh *mesh = funnel->mesh;
  const int bytes = (int)(funnel->size * branch_cells(mesh, branch));
  char *items =
      funnel->items + funnel->size * (size_t)(mesh->rank_starts[branch] - mesh->first_cell);
  if (bytes > 0 && send)
    MPI_Send(items, bytes, MPI_BYTE, peer, TRANSFER_TAG, mesh->comm);
  else if (bytes > 0)
    MPI_Recv(items, bytes, MPI_BYTE, peer, TRANSFER_TAG, mesh->comm, MPI_STATUS_IGNORE);
}

static void meet_parent(const Funnel *funnel, bool send) {
  const int rank = comm_rank(funnel->mesh->comm);
  if (rank > 0)
    move_branch(funnel, rank, rank - rank % (FAN * branch_length(funnel->mesh, rank)), send);
}

// Short branches are the first to have gathered, and long ones have the furthest to scatter.
static void meet_children(const Funnel *funnel, bool send) {
  const int rank = comm_rank(funnel->mesh->comm), end = branch_end(funnel->mesh, rank);
  int children[16 * FAN], count = 0;
  for (int child = rank + 1; child < end; child = branch_end(funnel->mesh, child))
    children[count++] = child;
  for (int i = 0; i < count; i++) {
    const int child = children[send ? count - 1 - i : i];
    move_branch(funnel, child, child, send);
  }
}

void funnel_gather(const Mesh *mesh, size_t size, void *items) {
  const Funnel funnel = {mesh, size, items};
  meet_children(&funnel, false);
  meet_parent(&funnel, true);
}

void funnel_scatter(const Mesh *mesh, size_t size, void *items) {
  const Funnel funnel = {mesh, size, items};
  meet_parent(&funnel, false);
  meet_children(&funnel, true);
}
