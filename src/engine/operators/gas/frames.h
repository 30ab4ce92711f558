// The metric terms that the operator reads, in the order in which it reads them.
#ifndef WHORL_ENGINE_OPERATORS_GAS_FRAMES_H
#define WHORL_ENGINE_OPERATORS_GAS_FRAMES_H

#include "engine/geometry/geometry.h"
#include "engine/operators/gas/sweeps.h"

// At one quadrature point.
typedef struct {
  // det J times the gradient of the reference coordinate of each derivative slot. On a face the
  // first is a normal as long as the area element, pointing where its coordinate grows.
  Pack rows[DIM][3];
  Pack inverse_determinant;
} Frame;

// At one node.
typedef struct {
  Vec inverse_determinant;
  Vec reach; // a third of the sum of |grad xi_j|, which is 1 / h on a cube
} NodeFrame;

typedef struct {
  const Space *space;
  int q;
  MetricStore *cells, *faces, *nodes;
  double reach_squared; // the largest mean of |grad xi_j|^2, over all ranks
} Frames;

// Collective. With no quadrature points, it has only the terms at the nodes. Those are always in
// double precision.
Frames frames_create(const Space *space, int q, bool single);

// The area that the rows of a Frame in single precision count as 1.
static inline double frames_unit_area(const Space *space) {
  return DIM == 3 ? space->unit * space->unit : space->unit;
}

// On a face, or IN_CELL.
KERNEL MetricStore *frames_store(const Frames *frames, int face) {
  return face == IN_CELL ? frames->cells : frames->faces;
}

#endif
