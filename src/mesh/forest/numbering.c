#include "mesh/forest/numbering.h"

#include "base/memory.h"
#include "base/tags.h"
#include "mesh/forest/lnodes.h"

Numbering *numbering_create(const Mesh *mesh, int degree) {
  return (mesh->dimensions == 2 ? lnodes_number_plane : lnodes_number_solid)(mesh, degree);
}

void numbering_destroy(Numbering *numbering) {
  if (!numbering)
    return;
  Sharing *sharing = numbering->sharing;
  free(sharing->ranks);
  free(sharing->starts);
  free(sharing->nodes);
  free(sharing->outgoing);
  free(sharing->incoming);
  free(sharing->requests);
  free(sharing);
  free(numbering->cell_nodes);
  free(numbering->global_ids);
  free(numbering);
}

// Takes each rank's part of `outgoing` to that rank's `incoming`.
static void exchange(const Sharing *sharing) {
  int pending = 0;
  for (int i = 0; i < sharing->rank_count; i++) {
    const int length = (int)(sharing->starts[i + 1] - sharing->starts[i]);
    const double *outgoing = sharing->outgoing + sharing->starts[i];
    double *incoming = sharing->incoming + sharing->starts[i];
    if (i == sharing->own) {
      memcpy(incoming, outgoing, length * sizeof *incoming);
      continue;
    }
    MPI_Irecv(incoming, length, MPI_DOUBLE, sharing->ranks[i], SUM_TAG, sharing->comm,
              &sharing->requests[pending++]);
    MPI_Isend(outgoing, length, MPI_DOUBLE, sharing->ranks[i], SUM_TAG, sharing->comm,
              &sharing->requests[pending++]);
  }
  MPI_Waitall(pending, sharing->requests, MPI_STATUSES_IGNORE);
}

// Every rank adds the shares in the order of the ranks, starting from zero.
void numbering_sum(const Numbering *numbering, double *values) {
  const Sharing *sharing = numbering->sharing;
  const size_t length = sharing->starts[sharing->rank_count];
  for (size_t i = 0; i < length; i++)
    sharing->outgoing[i] = values[sharing->nodes[i]];
  exchange(sharing);
  for (size_t i = 0; i < length; i++)
    values[sharing->nodes[i]] = 0;
  for (size_t i = 0; i < length; i++)
    values[sharing->nodes[i]] += sharing->incoming[i];
}
