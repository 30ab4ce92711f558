// Makes a file's cells into quadrilaterals or hexahedra.
#ifndef WHORL_MESH_READ_SPLIT_H
#define WHORL_MESH_READ_SPLIT_H

#include "mesh/read/cell_nodes.h"

// Afterwards all cells are complete elements of this family.
static inline Family split_family(const Msh *msh) {
  return msh->dimensions == 2 ? FAMILY_QUADRANGLE : FAMILY_HEXAHEDRON;
}

// Collective. Refuses what cannot be made so, and moves a plane mesh to z = 0. If there is any
// triangle, tetrahedron or prism, every cell is split into one for each corner, at the middles of
// its edges and faces. The pieces have the same order and exactly the same shape. Messages do not
// name the file. Returns the cells' nodes, in the order of their tally, or NULL.
CellNodes *split_cells(Msh *msh, Error *error);

#endif
