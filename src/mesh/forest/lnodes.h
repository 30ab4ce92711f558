// Makes a Numbering with p4est.
#ifndef WHORL_MESH_FOREST_LNODES_H
#define WHORL_MESH_FOREST_LNODES_H

#include "mesh/forest/numbering.h"

// The nodes that this rank has in common with each rank that has any, itself included: with itself
// it shares all that it shares at all. Ranks ascend, and so do the global indices for each.
typedef struct Sharing {
  MPI_Comm comm;
  int rank_count;
  int own;           // this rank's place in `ranks`
  int *ranks;        // [rank_count]
  size_t *starts;    // [rank_count + 1] into the next three
  LocalIndex *nodes; // [starts[rank_count]]
  double *outgoing, *incoming;
  MPI_Request *requests; // [2 rank_count]
} Sharing;

Numbering *lnodes_number_plane(const Mesh *mesh, int degree);
Numbering *lnodes_number_solid(const Mesh *mesh, int degree);

#endif
