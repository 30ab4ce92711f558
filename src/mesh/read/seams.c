#include "mesh/read/seams.h"

#include <string.h>

#include "base/comm.h"
#include "base/exchange.h"

// How far the high-order nodes of two cells on one face may differ, relative to its shortest side.
static const double GAP_TOLERANCE = 1e-4;

// The greatest distance between the nodes of an own cell's inner face and its neighbour's. To
// `close` the gap it takes over the positions of earlier cells.
static double face_gap(const Exterior *exterior, CellRecord *record, int face, bool close) {
  const CellNodes *nodes = exterior->cells->nodes;
  const MeshFace behind = exterior->blocks->faces[record->cell][face];
  const CellRecord *neighbour = behind.cell < 0 ? NULL : cell_nodes_find(nodes, behind.cell);
  const int n = nodes->n;
  double gap = 0;
  for (int point = 0; neighbour && point < points_on_face(nodes->dimensions, n); point++) {
    const int facing = mesh_face_point(behind.orientation, n, point % n, point / n);
    CellNode *own = &record->nodes[shape_face_point(n, face, point)];
    const CellNode *other = &neighbour->nodes[shape_face_point(n, behind.face, facing)];
    const double distance = point_distance(own->position, other->position);
    if (distance == 0 || (close && other->source >= own->source))
      continue;
    gap = fmax(gap, distance);
    if (close) {
      memcpy(own->position, other->position, sizeof(Point));
      own->source = other->source;
    }
  }
  return gap;
}

// With the positions that they have now.
static void borrow_neighbours(const Exterior *exterior) {
  CellNodes *nodes = exterior->cells->nodes;
  List neighbours = {0};
  for (size_t i = 0; i < nodes->own.count; i++)
    for (int face = 0; face < FACES; face++) {
      const LocalIndex cell = exterior->blocks->faces[cell_nodes_own(nodes, i)->cell][face].cell;
      if (cell >= 0 && nodes->holders[cell] != nodes->holders[cell_nodes_own(nodes, i)->cell])
        LIST_ADD(&neighbours, int64_t) = cell;
    }
  nodes->borrowed.count = 0;
  cell_nodes_borrow(nodes, neighbours);
}

// Of this rank's cells.
static bool check_gaps(const Exterior *exterior, bool *tight, Error *error) {
  const CellNodes *nodes = exterior->cells->nodes;
  for (size_t i = 0; i < nodes->own.count; i++)
    for (int face = 0; face < 2 * nodes->dimensions; face++) {
      CellRecord *record = cell_nodes_own(nodes, i);
      const double gap = face_gap(exterior, record, face, false);
      const ExteriorFace pair[2] = {{.cell = (LocalIndex)record->cell, .face = face},
                                    {.cell = exterior->blocks->faces[record->cell][face].cell}};
      *tight = *tight && gap == 0;
      if (gap > 0 && gap > GAP_TOLERANCE * exterior_quad(exterior, pair).shortest)
        return exterior_refuse_pair(exterior, pair,
                                    "share the corners but not the other nodes, which leaves a "
                                    "gap; let Gmsh raise the order of the whole mesh at once",
                                    error);
    }
  return true;
}

bool seams_close(const Exterior *exterior, Error *error) {
  CellNodes *nodes = exterior->cells->nodes;
  if (nodes->n == 2)
    return true;
  bool tight = true;
  borrow_neighbours(exterior);
  check_gaps(exterior, &tight, error);
  if (!error_agree(error, nodes->comm))
    return false;
  // A position goes round an edge from face to face.
  while (!comm_all(nodes->comm, tight)) {
    tight = true;
    for (size_t i = 0; i < nodes->own.count; i++)
      for (int face = 0; face < 2 * nodes->dimensions; face++)
        tight = face_gap(exterior, cell_nodes_own(nodes, i), face, true) == 0 && tight;
    borrow_neighbours(exterior);
  }
  free(nodes->borrowed.items);
  nodes->borrowed = (List){0};
  return true;
}

Skin skin_gather(CellNodes *cells, List faces) {
  list_sort(&faces, sizeof(int64_t), list_compare_keys);
  Skin skin = {cells, .faces = faces};
  List tags = {0};
  for (size_t i = 0; i < faces.count; i++) {
    const int64_t face = ((const int64_t *)faces.items)[i];
    const CellRecord *record = list_find(&cells->own, cells->size, face / FACES);
    for (int point = 0; record && point < points_on_face(cells->dimensions, cells->n); point++) {
      const CellNode *node = &record->nodes[shape_face_point(cells->n, (int)(face % FACES), point)];
      LIST_ADD(&tags, int64_t) = node->tag;
      LIST_ADD(&skin.nodes, MshNode) =
          (MshNode){node->tag, {node->position[0], node->position[1], node->position[2]}};
    }
  }
  // The ranks own ascending runs of cells, so the faces stay in order. Of the copies of a node,
  // every search finds the first.
  tags = exchange_gather(cells->comm, tags, 1);
  skin.nodes = exchange_gather(cells->comm, skin.nodes, sizeof(MshNode) / sizeof(double));
  list_sort(&skin.nodes, sizeof(MshNode), list_compare_keys);
  skin.indices = tags.items;
  for (size_t i = 0; i < tags.count; i++)
    skin.indices[i] =
        (int64_t)list_search(&skin.nodes, sizeof(MshNode), &skin.indices[i], list_compare_keys);
  return skin;
}

static const int64_t *face_indices(const Skin *skin, LocalIndex cell, int face) {
  const int64_t key = (int64_t)cell * FACES + face;
  return skin->indices + list_search(&skin->faces, sizeof key, &key, list_compare_keys) *
                             points_on_face(skin->cells->dimensions, skin->cells->n);
}

double skin_gap(const Skin *skin, const ExteriorFace *face, MeshFace behind, const Motion *motion,
                bool close) {
  const int64_t *own = face_indices(skin, face->cell, face->face);
  const int64_t *other = face_indices(skin, behind.cell, behind.face);
  MshNode *nodes = skin->nodes.items;
  const int n = skin->cells->n;
  double gap = 0;
  for (int point = 0; point < points_on_face(skin->cells->dimensions, n); point++) {
    double *to =
        nodes[other[mesh_face_point(behind.orientation, n, point % n, point / n)]].position;
    Point moved;
    motion_apply(motion, nodes[own[point]].position, moved);
    gap = fmax(gap, point_distance(moved, to));
    if (close)
      memcpy(to, moved, sizeof moved);
  }
  return gap;
}

void skin_return(Skin *skin) {
  for (size_t i = 0; skin->nodes.count > 0 && i < skin->cells->own.count; i++) {
    CellNode *own = cell_nodes_own(skin->cells, i)->nodes;
    for (int node = 0; node < skin->cells->length; node++) {
      const MshNode *moved = list_find(&skin->nodes, sizeof *moved, own[node].tag);
      if (moved)
        memcpy(own[node].position, moved->position, sizeof(Point));
    }
  }
  free(skin->faces.items);
  free(skin->indices);
  free(skin->nodes.items);
}
