// The discrete space: a rank's cells in SIMD batches, and polynomials of one degree on them.
//
// A field holds its values at the n = degree + 1 Gauss points per direction, as
// Vec[batch][component][n^3], with one cell per lane. Cells are sorted by kind and otherwise keep
// the mesh's order. Only the last batch can have spare lanes. They are exact copies of the last
// cell, with its geometry, neighbours and values, so kernels need not care, and sums must skip
// them.
#ifndef WHORL_ENGINE_GEOMETRY_SPACE_H
#define WHORL_ENGINE_GEOMETRY_SPACE_H

#include <stddef.h>

#include "base/quadrature.h"
#include "case/settings.h"
#include "engine/faces/plan.h"
#include "engine/kernels/simd.h"

typedef struct BoundaryFace BoundaryFace;
typedef struct Geometry Geometry;

typedef struct Space {
  const Mesh *mesh;
  LocalIndex batch_count;
  LocalIndex *cells;  // [cell_count] the cell at each place; place = batch * LANES + lane
  LocalIndex *places; // [cell_count] the place of each cell
  CellKind *kinds;    // [batch_count]
  Geometry *geometry;
  bool borrows; // all of the above, the boundary faces and the plan, from another space
  int degree;
  int n;                                               // points per direction
  int nodes;                                           // of a cell
  struct MetricStore *determinants, *inverses, *faces; // see geometry.h
  double *weights; // [nodes] the Gauss weights of the reference cell
  int face_nodes;
  Vec *volumes;  // [batch_count]
  double volume; // of the whole domain
  // The side of a cube with the same volume, or of a square with the same area as a plane cell.
  Vec *sizes;             // [batch_count]
  double size, cell_size; // of the domain, and of its mean cell
  // A power of two near the size of a cell. Single precision measures lengths in this unit.
  double unit;
  // [batch_count] the interior penalty on each face, without its factor (degree + 1)^2
  Vec (*penalties)[SIDES];
  // The batches' faces that have a lane on the boundary, in the order of the batches.
  int boundary_face_count;
  BoundaryFace *boundary_faces;
  int32_t (*boundary_index)[SIDES]; // [batch_count] into boundary_faces, or -1
  FacePlan *plan;                   // for exchanging traces in double precision
  Vec **turns; // [batch_count][SIDES] as from turns_create; NULL if the mesh has none
} Space;

// Collective. The mesh must outlive the space.
Space *space_create(const Mesh *mesh, int degree);
// Collective. The same with the batches of another space, which must outlive it.
Space *space_with_degree(const Space *other, int degree);
void space_destroy(Space *space);

// The volume and the area that single precision counts as 1. A plane cell's depth has no unit.
static inline double space_unit_volume(const Space *space) {
  return pow(space->unit, DIM + space->mesh->axisymmetric);
}

// The same for a volume over a length squared, as in a stiffness matrix.
static inline double space_unit_stiffness(const Space *space) {
  return space_unit_volume(space) / (space->unit * space->unit);
}

// Whether the terms of cylindrical coordinates are there. They all hold Metric.inverse[2][2], which
// is then 1 / r.
KERNEL bool space_revolves(const Space *space) {
  return DIM == 2 && space->mesh->axisymmetric;
}

// The cell at a place, spare lanes included.
static inline LocalIndex space_cell(const Space *space, LocalIndex place) {
  LocalIndex last = space->mesh->cell_count - 1;
  return space->cells[place < last ? place : last];
}

// The number of lanes of a batch that are not spare.
static inline int space_lanes(const Space *space, LocalIndex batch) {
  LocalIndex left = space->mesh->cell_count - batch * LANES;
  return left < LANES ? (int)left : LANES;
}

// 1 in the lanes of real cells and 0 in spare ones.
static inline Vec space_live(const Space *space, LocalIndex batch) {
  Vec live = vec_all(1);
  for (int lane = space_lanes(space, batch); lane < LANES; lane++)
    live[lane] = 0;
  return live;
}

// A zeroed field of `length` vectors per batch. Release it with free().
Vec *space_new_field(const Space *space, size_t length);

// Collective. The sum of the products of two fields' values, Vec[batch][components][nodes].
double space_dot(const Space *space, int components, const Vec *a, const Vec *b);

// Divides one batch's values[components][nodes] by the Jacobian's determinant.
void space_divide_by_jacobian(const Space *space, LocalIndex batch, int components, Vec *values);

#endif
