// The weak form at a run of quadrature points: the loops around engine/physics/navier_stokes.h.
// It is the same code for every degree and rule.
#ifndef WHORL_ENGINE_OPERATORS_GAS_FLUXES_H
#define WHORL_ENGINE_OPERATORS_GAS_FLUXES_H

#include "engine/operators/gas/lookahead.h"
#include "engine/physics/navier_stokes.h"

typedef struct {
  const Gas *gas;
  GasTerms terms;
  int axis; // across the plane if the cells are boxes or graded, and otherwise ANY_AXIS
  bool box;
  int first, count; // the run, among the points of the face or the cell
  const Frame *frames;
  const int32_t *offsets; // [count] vectors to each point's frame; NULL if they follow each other
  double outwards; // on a face: -1 or 1, the sign of the outer normal along the frame's first row
  Pack penalty;    // on a face
  Steps ahead;     // one for each point of the run
} PointRow;

// On a box face, only the normal velocity, and the one along a tangent, matter along that tangent.
KERNEL Entries tangential_entries(int axis, Entries always, int other) {
  Entries entries = 0;
  UNROLL
  for (int slot = SLOT_SECOND; slot <= SLOT_FIRST; slot++) {
    const Entries on_box =
        1U << other | 1U << (MOMENTUM + axis) | 1U << (MOMENTUM + slot_direction(axis, slot));
    entries |= (axis == ANY_AXIS ? always : on_box) << slot * COMPONENTS;
  }
  return entries;
}

// The entries of the jets that the functions below read or write.
KERNEL Entries fluxes_written_on_face(GasTerms terms, int axis) {
  const Entries diffusing = ALL_COMPONENTS & ~(1U << DENSITY);
  if (!(terms & TERMS_VISCOUS))
    return ALL_COMPONENTS;
  return ALL_COMPONENTS | diffusing << COMPONENTS | tangential_entries(axis, diffusing, ENERGY);
}

KERNEL Entries fluxes_read_on_face(GasTerms terms, int axis) {
  if (!(terms & TERMS_VISCOUS))
    return ALL_COMPONENTS;
  return entries_before(SLOT_SECOND) | tangential_entries(axis, ALL_COMPONENTS, DENSITY);
}

KERNEL Entries fluxes_read_in_cell(GasTerms terms) {
  return entries_before(terms & TERMS_VISCOUS ? SLOTS : SLOT_ACROSS);
}

// None of mass in a box, where it needs no extra points.
KERNEL Entries fluxes_written_in_cell(bool box) {
  const Entries components = box ? ALL_COMPONENTS & ~(1U << DENSITY) : ALL_COMPONENTS;
  return (components << SLOT_ACROSS * COMPONENTS) | (components << SLOT_SECOND * COMPONENTS) |
         (components << SLOT_FIRST * COMPONENTS);
}

// Replaces the solution's jets by the factors of the test function's.
void PRECISE(fluxes_in_cell)(const PointRow *points, Jet *jets);

// One side's view of a face.
void PRECISE(fluxes_publish)(const PointRow *points, const Jet *jets, bool packed, Trace *traces);

// The factors of the test function's jets, from both sides' views. The flux is as in
// gas_face_inflow. Only sides of ANY_AXIS may be packed.
void PRECISE(fluxes_on_face)(const PointRow *points, const Sides *sides, NumericalFlux *flux,
                             PackMask lanes, Jet *jets);

// Point i of the run. The other arguments repeat the run's, as constants where speed matters.
KERNEL GasPoint fluxes_point(const PointRow *points, const Gas *gas, GasTerms terms, int axis,
                             bool box, int i) {
  const Frame *frame =
      points->offsets ? (const Frame *)((const Pack *)points->frames + points->offsets[box ? 0 : i])
                      : points->frames + i;
  GasPoint at;
  at.gas = gas;
  at.volume = NULL;
  at.terms = terms;
  UNROLL
  for (int r = 0; r < DIM; r++)
    at.rows[r] = (Direction){axis == ANY_AXIS ? ANY_AXIS : slot_direction(axis, SLOT_ACROSS + r),
                             {frame->rows[r][0], frame->rows[r][1], frame->rows[r][2]}};
  at.inverse_determinant = frame->inverse_determinant;
  at.normal = direction_scaled(at.rows[0], pack_all(points->outwards / 2));
  at.penalty = points->penalty;
  return at;
}

#endif
