// A conforming mesh of curved hexahedra or quadrilaterals, distributed over the ranks.
//
// A cell is the image of [0,1]^3. Face 2d+s is the one where reference coordinate d equals s. A
// face's own two coordinates are the other two reference coordinates, in ascending order. In every
// array of points the first coordinate runs fastest.
//
// A plane mesh lies at z = 0. Its cells have one point along the third coordinate, whose tangent is
// the unit vector along z, and their last two faces are joined to each other.
#ifndef WHORL_MESH_MESH_H
#define WHORL_MESH_MESH_H

#include <stdint.h>

#include "case/settings.h"

typedef int32_t LocalIndex;
typedef int64_t GlobalIndex;

enum { FACES = 6, ORIENTATIONS = 8, MAX_TURNS = 31 };

// Ranks get cells in whole groups of this many, where each can have one. They fill SIMD batches,
// and keep parents local.
enum { CELL_GROUP = 8 };

// The points of a cell with n per direction, and those of its face.
static inline int points_in_cell(int dimensions, int n) {
  return dimensions == 2 ? n * n : n * n * n;
}

static inline int points_on_face(int dimensions, int n) {
  return dimensions == 2 ? n : n * n;
}

// The ways in which a cell is more than a box, whose Jacobian is constant, diagonal and positive.
// Several cells together have the union of their kinds.
typedef unsigned CellKind;
enum {
  CELL_BOX = 0,
  CELL_SKEWED = 1,     // the first two reference directions do not follow x and y
  CELL_TILTED = 2,     // the third does not follow z, or z changes along the others
  CELL_BENT = 4,       // the Jacobian is not constant
  CELL_BENT_ALONG = 8, // not even along the third direction
  CELL_AFFINE = CELL_SKEWED | CELL_TILTED,
  CELL_GRADED = CELL_BENT | CELL_BENT_ALONG,
  CELL_EXTRUDED = CELL_SKEWED | CELL_BENT,
  CELL_CURVED = CELL_AFFINE | CELL_GRADED
};

// Whether a kind is a special case of a more general one.
static inline bool cell_is(CellKind kind, CellKind general) {
  return !(kind & ~general);
}

// What lies behind one face of a cell. Periodic faces are interior faces.
typedef struct {
  LocalIndex cell;         // an own cell, cell_count + a ghost's index, or -1 on the boundary
  int16_t boundary;        // index into Mesh.boundaries, or -1 on an interior face
  uint8_t face;            // the neighbour's number for this face
  uint8_t orientation : 3; // see mesh_face_point
  uint8_t turn : 5;        // index into Mesh.turns; 0 unless the face is periodic by rotation
} MeshFace;

// Takes a vector from behind a face into the frame before it.
typedef double Rotation[3][3];

// Point (i, j) of n x n symmetric points on a face has this index on the neighbour's face.
static inline int mesh_face_point(int orientation, int n, int i, int j) {
  int a = orientation & 1 ? n - 1 - i : i;
  int b = orientation & 2 ? n - 1 - j : j;
  return orientation & 4 ? b + n * a : a + n * b;
}

typedef struct {
  char *name;                    // "default" for the faces that a file leaves without a name
  int number;                    // of its physical group in a file, else 0
  const CaseBoundary *condition; // its section of the case; NULL for a bare mesh
  GlobalIndex face_count;        // over all ranks
  int partner; // while the mesh is made: the patch that the case pairs it with, or -1
  bool joined; // whether some of its faces became periodic
  bool axis;   // of an axisymmetric mesh: it has no area
} MeshBoundary;

typedef struct Mesh {
  MPI_Comm comm;
  int dimensions;    // 2 or 3
  bool axisymmetric; // a plane mesh that stands for its revolution about x
  // Cells have one global order, along a space-filling curve, whatever the rank count. A rank
  // owns a run of it, which may be empty.
  GlobalIndex global_count;
  GlobalIndex first_cell;
  LocalIndex cell_count;
  GlobalIndex *rank_starts; // [ranks + 1] each rank's first_cell, then global_count
  MeshFace (*faces)[FACES]; // [cell_count]
  CellKind *kinds;          // [cell_count]
  // Other ranks' cells that share a face with an own cell, in global order.
  LocalIndex ghost_count;
  GlobalIndex *ghost_ids; // [ghost_count]
  int *ghost_ranks;       // [ghost_count]
  // The same on all ranks. Periodic ones are not listed.
  int boundary_count;
  MeshBoundary *boundaries;
  int join_count;
  char **joins;         // [join_count] what was joined as periodic, for reports: "x_min and x_max"
  int turn_count;       // 0 if no face is periodic by rotation
  Rotation *turns;      // [1 + turn_count]
  int degree;           // of the geometry
  double shortest_edge; // the least distance between two vertices of one cell, over all ranks
  struct Forest *forest;
} Mesh;

// Collective. Builds the case's mesh and gives each boundary its condition. NULL on failure.
Mesh *mesh_create(MeshSettings settings, MPI_Comm comm, Error *error);
// Collective. A bare mesh from a Gmsh file. Only the file's own periodic faces are joined.
Mesh *mesh_read(const char *path, MPI_Comm comm, Error *error);
void mesh_destroy(Mesh *mesh);

// Gives the boundaries, also those of levels yet to be made, the conditions of another case. It
// refuses other types, and then changes nothing. The first case must still outlive the mesh.
bool mesh_rebind(Mesh *mesh, MeshSettings settings, Error *error);

// Collective. The next coarser level, or NULL where there is none, or it would have a single cell
// in a periodic direction, or a tangled one. The levels do not depend on the rank count, and may
// be destroyed in any order. See mesh_parent.
Mesh *mesh_coarsen(const Mesh *fine);

// The global index of a cell's parent on the next coarser level. A parent lives on the rank of its
// child 0, so at most the first seven cells of a rank have theirs elsewhere.
static inline GlobalIndex mesh_parent(const Mesh *mesh, GlobalIndex cell) {
  return cell >> mesh->dimensions;
}

// Bit d is set where the cell fills the upper half of its parent along d. Their axes agree.
static inline int mesh_child_position(const Mesh *mesh, GlobalIndex cell) {
  return (int)(cell % (1 << mesh->dimensions));
}

// The header of the section that names a boundary, such as "[boundary inlet]", in a form that the
// case file reads back. The caller frees it.
char *mesh_boundary_header(const MeshBoundary *boundary);

// The rank that owns a cell.
int mesh_owner(const Mesh *mesh, GlobalIndex cell);

// An own cell's geometry: its positions at the Gauss-Lobatto points of Mesh.degree.
void mesh_cell_nodes(const Mesh *mesh, LocalIndex cell, double (*positions)[3]);

// An own cell that is not curved is the image origin + xi[0] edges[0] + ... + xi[2] edges[2].
typedef struct {
  double origin[3];
  double edges[3][3];
} AffineCell;
AffineCell mesh_affine_cell(const Mesh *mesh, LocalIndex cell);

// Collective. Fills the ghosts' part of values[cell_count + ghost_count][width] from their owners.
void mesh_fill_ghosts(const Mesh *mesh, int width, double *values);

#endif
