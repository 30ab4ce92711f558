// The nodes of a file's cells, at the tensor-product points of each. A rank has those of its own
// cells, and borrows the few others that it needs.
#ifndef WHORL_MESH_READ_CELL_NODES_H
#define WHORL_MESH_READ_CELL_NODES_H

#include "mesh/blocks.h"
#include "mesh/read/msh/msh.h"

typedef struct {
  int64_t tag; // as in Msh, or a negative one of its own for a node that the file does not have
  Point position;
  int64_t source; // the cell that the position is from, if cells disagree on it
} CellNode;

typedef struct {
  int64_t cell;
  CellNode nodes[]; // [CellNodes.length]
} CellRecord;

typedef struct {
  MPI_Comm comm;
  int dimensions;
  int n;              // equally spaced nodes per direction
  int length;         // the nodes of a cell
  size_t size;        // of its record
  List own, borrowed; // of records, by ascending cell
  int *holders;       // [cells] the rank that owns each
  ShapeSampler sampler;
  Point *positions; // [length] room for one cell
} CellNodes;

// With none of these cells' nodes or holders yet.
CellNodes *cell_nodes_create(MPI_Comm comm, int dimensions, int n, size_t cells);
void cell_nodes_destroy(CellNodes *nodes);

// By its index among the own ones.
static inline CellRecord *cell_nodes_own(const CellNodes *nodes, size_t index) {
  return (CellRecord *)((char *)nodes->own.items + index * nodes->size);
}

// Makes room in a list for exactly so many more records.
void cell_nodes_reserve(const CellNodes *nodes, List *list, size_t more);

// The cell must be an own or a borrowed one.
CellRecord *cell_nodes_find(const CellNodes *nodes, LocalIndex cell);

// Fills nodes->positions and returns it.
Point *cell_nodes_positions(const CellNodes *nodes, const CellRecord *record);

// Collective. Keeps the cells order[count] and numbers them anew. They are then owned as by
// blocks_share.
void cell_nodes_select(CellNodes *nodes, const int32_t *order, LocalIndex count);

// Collective. Takes over a list of int64_t, and borrows those cells that the rank does not have.
void cell_nodes_borrow(CellNodes *nodes, List cells);

// Hands the nodes over to a layout.
BlockLayout cell_nodes_layout(CellNodes *nodes);

#endif
