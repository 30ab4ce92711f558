// The nodes of continuous elements: cells share the Gauss-Lobatto points on their common faces,
// edges and vertices, periodic ones included. With one periodic layer, a cell holds a node twice.
#ifndef WHORL_MESH_FOREST_NUMBERING_H
#define WHORL_MESH_FOREST_NUMBERING_H

#include "mesh/mesh.h"

typedef struct {
  int degree;
  LocalIndex count;        // the nodes of this rank's cells
  LocalIndex owned_count;  // they come first; each node has one owner
  GlobalIndex first_owned; // owned node i has the global index first_owned + i
  GlobalIndex global_count;
  LocalIndex *cell_nodes;  // [cell_count][points] in the cell's own order of points
  GlobalIndex *global_ids; // [count]
  struct Sharing *sharing;
} Numbering;

// Collective. The degree is at least 1.
Numbering *numbering_create(const Mesh *mesh, int degree);
void numbering_destroy(Numbering *numbering);

// Collective. Replaces each of values[count] by its sum over the ranks that hold the node. They
// all get the same bits.
void numbering_sum(const Numbering *numbering, double *values);

#endif
