// Continuous elements, stored cell by cell: a node on a face, edge or vertex has a copy in each of
// its cells. Fields are VecSingle[batch][n^3] at the Gauss-Lobatto points.
#ifndef WHORL_ENGINE_SOLVERS_MULTIGRID_GATHER_SCATTER_H
#define WHORL_ENGINE_SOLVERS_MULTIGRID_GATHER_SCATTER_H

#include "engine/operators/laplace/laplace.h"
#include "engine/solvers/multigrid/relay.h"

// Nodes that have equally many copies on this rank, and are treated alike.
typedef struct {
  enum { NODES_LOCAL, NODES_SHARED, NODES_FIXED } kind;
  int copies;
  LocalIndex count;
  const uint32_t *offsets; // [count][copies] in floats from the start of a field
  const LocalIndex *nodes; // [count] on a shared group
} NodeGroup;

typedef struct {
  Numbering *numbering;
  Relay *relay;
  bool *fixed; // [numbering->count] whether the node lies on a Dirichlet face
  int group_count;
  NodeGroup *groups;
  uint32_t *offsets;
  LocalIndex *nodes;
  float *sums; // [numbering->count]
} GatherScatter;

// Collective. Every condition but Neumann fixes a boundary's nodes.
GatherScatter *gather_scatter_create(const Space *space, int n, const Condition *conditions);
void gather_scatter_destroy(GatherScatter *assembly);

// Collective. Gives each copy of a node the sum over all its copies, or zero if the node is fixed.
void gather_scatter_sum(const GatherScatter *assembly, VecSingle *field);

// Where a point of the cell at a place lies, in floats from the start of a field.
static inline size_t gather_scatter_offset(LocalIndex place, int nodes, int point) {
  return ((size_t)(place / SINGLE_LANES) * nodes + point) * SINGLE_LANES + place % SINGLE_LANES;
}

#endif
