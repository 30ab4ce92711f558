// Brings an item for each cell of a small mesh to rank 0, or from there to the cell's owner, along
// a tree. Branches without cells take no part, so most ranks of a large job do nothing.
#ifndef WHORL_ENGINE_SOLVERS_MULTIGRID_FUNNEL_H
#define WHORL_ENGINE_SOLVERS_MULTIGRID_FUNNEL_H

#include "mesh/mesh.h"

// The cells whose items pass through this rank: its own, then those that follow in the mesh.
size_t funnel_count(const Mesh *mesh);

// Both are collective, for items[funnel_count] of this size.
void funnel_gather(const Mesh *mesh, size_t size, void *items);
void funnel_scatter(const Mesh *mesh, size_t size, void *items);

#endif
