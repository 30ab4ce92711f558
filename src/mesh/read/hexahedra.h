// The cells of a Gmsh file, as right-handed tensor-product cells in a space-filling order. Those
// of a plane mesh have one layer of nodes. Every rank has the corners of all.
#ifndef WHORL_MESH_READ_HEXAHEDRA_H
#define WHORL_MESH_READ_HEXAHEDRA_H

#include "mesh/read/cell_nodes.h"

typedef struct {
  LocalIndex count;
  int dimensions;
  int64_t *tags;         // [count] the elements' numbers in the file
  int32_t (*corners)[8]; // [count] indices into `points`
  const MshNode *points; // those of Msh.nodes
  bool curved;           // whether any cell is
  CellNodes *nodes;
} Hexahedra;

// Collective. Splits the file's cells if they need it. NULL on failure. Messages do not name the
// file. The Msh must outlive the result.
Hexahedra *hexahedra_create(Msh *msh, Error *error);
void hexahedra_destroy(Hexahedra *cells);

// The node at one of the four corners of a face. An edge has its ends twice.
static inline int32_t hexahedra_face_corner(const Hexahedra *cells, LocalIndex cell, int face,
                                            int corner) {
  corner %= points_on_face(cells->dimensions, 2);
  return cells->corners[cell][shape_face_point(2, face, corner)];
}

// The least distance between two corners of a cell.
double hexahedra_shortest_edge(const Hexahedra *cells, LocalIndex cell);

#endif
