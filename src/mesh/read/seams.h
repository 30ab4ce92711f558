// Makes the two cells at a face see the same surface, though their nodes are on different ranks.
#ifndef WHORL_MESH_READ_SEAMS_H
#define WHORL_MESH_READ_SEAMS_H

#include "mesh/read/exterior.h"

// Collective, after exterior_connect. Refuses a gap between neighbours, and closes one that is
// small enough: the first cell at a node decides its position.
bool seams_close(const Exterior *exterior, Error *error);

// The nodes of some exterior faces, on every rank.
typedef struct {
  CellNodes *cells;
  List faces;       // of int64_t, ascending: cell * FACES + face
  int64_t *indices; // [faces][points of a face] into `nodes`
  List nodes;       // of MshNode, by ascending tag
} Skin;

// Collective. Takes over the list of faces, in any order.
Skin skin_gather(CellNodes *cells, List faces);

// The greatest distance between a face's nodes, moved, and those behind it. To `close` the gap it
// moves the latter.
double skin_gap(const Skin *skin, const ExteriorFace *face, MeshFace behind, const Motion *motion,
                bool close);

// Gives the rank's cells the positions that the nodes now have, and releases the skin.
void skin_return(Skin *skin);

#endif
