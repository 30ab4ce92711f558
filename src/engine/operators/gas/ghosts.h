// The case's boundary data, and the outer side of each boundary face that follows from them.
#ifndef WHORL_ENGINE_OPERATORS_GAS_GHOSTS_H
#define WHORL_ENGINE_OPERATORS_GAS_GHOSTS_H

#include "engine/geometry/field.h"
#include "engine/operators/gas/fluxes.h"

enum { GHOST_DATA = DATUM_DENSITY + 1 };

typedef struct {
  const Space *space;
  PointData *data[GHOST_DATA];
  VecMask *supersonic;     // [boundary face] the lanes whose section says so
  struct Outflow *outflow; // NULL if this rank has none
} Ghosts;

// Collective. Refuses data that no gas can have. Destroy the ghosts after a failure too.
bool ghosts_create(Ghosts *ghosts, const ModelSettings *setup, const Space *space, const Gas *gas,
                   const Rule *rule, Error *error);
void ghosts_destroy(Ghosts *ghosts);

void ghosts_set_time(Ghosts *ghosts, double time);

// Collective. Refuses present data that are not finite.
bool ghosts_check(const Ghosts *ghosts, Error *error);

// Call before the rows of a boundary face, with its batch's state[COMPONENTS][nodes].
void ghosts_begin_face(const Ghosts *ghosts, int index, const Vec *state);

// The lanes of a face that take the case's numerical flux; `index` is negative in the interior.
// Only the ghost of a far field or a supersonic boundary is a state of the gas. The others are made
// for Lax-Friedrichs, and another flux would let mass through an isothermal wall.
KERNEL VecMask ghosts_true_lanes(const Ghosts *ghosts, int index) {
  const BoundaryFace *faces = ghosts->space->boundary_faces;
  return index < 0
             ? ~(VecMask){0}
             : ~faces[index].any | faces[index].is[BOUNDARY_FARFIELD] | ghosts->supersonic[index];
}

// Replaces the outer side in the boundary lanes of the space's boundary face `index`.
void ghosts_apply(const Ghosts *ghosts, const PointRow *points, int index, const Trace *inner,
                  Trace *outer);

// A whole face of a batch in single precision.
typedef struct {
  const Gas *gas;
  GasTerms terms;
  double penalty; // the factor of the space's
  Metrics frames;
  const VecSingle *inner; // [points][TRACE_FIELDS]
  VecSingle *outer;
} SingleFace;

// The same for the half of it that is that boundary face. The ghosts are found in double precision.
void ghosts_apply_single(const Ghosts *ghosts, int index, const SingleFace *face);

#endif
