// One level of the forest of trees over the blocks. All trees are refined alike, so a cell's
// global index is its block's times the cells of a tree, plus its place on the tree's Morton curve.
#ifndef WHORL_MESH_FOREST_FOREST_H
#define WHORL_MESH_FOREST_FOREST_H

#include "mesh/blocks.h"

typedef struct Forest {
  Blocks *blocks;
  int level;
  LocalIndex mirror_count;
  // [mirror_count] the own cells that are other ranks' ghosts: rank * cell_count + cell, ascending
  GlobalIndex *mirrors;
  // A curved cell has its nodes here, any other its origin and three edges.
  Point *shapes;
  size_t *shape_starts; // [cell_count]
  Point magnitudes;     // see blocks_magnitudes
} Forest;

// Where a cell lies in its block.
typedef struct {
  LocalIndex block;
  int index[3]; // each below 2^level
} TreePlace;

TreePlace forest_locate(const Forest *forest, GlobalIndex cell);

// The global index of an own cell or a ghost.
GlobalIndex forest_global_index(const Mesh *mesh, LocalIndex cell);

// An own cell's exact positions at a rule's points, or in a mesh with a map also a ghost's.
void forest_place(const Forest *forest, GlobalIndex cell, const Rule *rule, Point *positions);

// Finds the faces, ghosts and mirrors of a mesh that has its range of cells.
void forest_connect(Mesh *mesh);

// Collective. Finds the kinds, shapes and shortest edge of a connected mesh, and checks its cells.
bool forest_shape_cells(Mesh *mesh, Error *error);

#endif
