// The faces of a file's cells that have no neighbour, and the steps that turn cells into blocks.
// Messages do not name the file.
#ifndef WHORL_MESH_READ_EXTERIOR_H
#define WHORL_MESH_READ_EXTERIOR_H

#include "mesh/bisection.h"
#include "mesh/read/hexahedra.h"

typedef struct ExteriorFace {
  int32_t key[4]; // the corner nodes, ascending
  LocalIndex cell;
  int face;
  int entity; // the file's surface, or 0
} ExteriorFace;

typedef struct {
  int64_t physical;
  int patch;
} ExteriorGroup;

typedef struct {
  Hexahedra *cells;
  Blocks *blocks;
  List groups; // of ExteriorGroup, by ascending number
  int unnamed; // the patch of the faces that are in no physical group
  int32_t count;
  ExteriorFace *faces; // [count] by ascending key
  BoundsTree tree;     // of the faces
} Exterior;

// A face's corners, in the order of its points. An edge of a plane mesh stands as a square across z
// = 0.
typedef struct {
  Point corners[4];
  Point centre;
  double shortest; // side
} Quad;

// Joins the blocks across their common faces and lists the other faces. It takes the cells
// and blocks, and needs exterior_destroy even after a failure.
bool exterior_connect(Exterior *exterior, Error *error);
void exterior_destroy(Exterior *exterior);

// The face with these corner nodes in any order, or NULL.
ExteriorFace *exterior_lookup(const Exterior *exterior, const int32_t nodes[4]);

Quad exterior_quad(const Exterior *exterior, const ExteriorFace *face);

// What the blocks have behind a face. It has a cell once the face is joined as periodic.
static inline MeshFace *exterior_behind(const Exterior *exterior, const ExteriorFace *face) {
  return &exterior->blocks->faces[face->cell][face->face];
}

static inline long long exterior_tag(const Exterior *exterior, const ExteriorFace *face) {
  return exterior->cells->tags[face->cell];
}

// Says what is wrong with two cells that have a face in common, and returns false.
bool exterior_refuse_pair(const Exterior *exterior, const ExteriorFace pair[2], const char *what,
                          Error *error);

// The orientations that a face may have.
static inline int exterior_orientations(const Exterior *exterior) {
  return exterior->cells->dimensions == 2 ? 2 : ORIENTATIONS;
}

// The least rotation about any axis that takes the faces of a patch onto those of another. False if
// there is none.
bool exterior_find_turn(const Exterior *exterior, int patch, int partner, Motion *motion);

// Makes the tree. A face's box reaches beyond its corners by a quarter of its shortest side.
void exterior_index(Exterior *exterior);

// Makes a patch of each physical surface, and one for the faces in none.
bool exterior_add_patches(Exterior *exterior, const Msh *msh, Error *error);

// Gives each face its patch and entity. The patches have their conditions.
bool exterior_assign_patches(Exterior *exterior, const Msh *msh, Error *error);

// Collective. Joins the patches that the case pairs, and then the surfaces that the file links.
bool exterior_join_periodic(Exterior *exterior, const Msh *msh, Error *error);

// Refuses faces that lie against each other without sharing their nodes.
bool exterior_check_conforming(const Exterior *exterior, Error *error);

#endif
