// Sum factorisation between the n^3 anchors of a cell and q points per direction.
//
// One direction is expanded at a time, and each expansion adds the derivative along itself:
//
//   cell  [COMPONENTS][n][n][n]
//   plane [2][COMPONENTS][n][n]   value, derivative across the plane
//   jets  [q][q][4][COMPONENTS]   ... along its second coordinate, and along its first
//
// A cell is q planes across z, and a face is one more plane. Expanding a plane fills the columns of
// jets that are anchors, and expanding a band of their rows completes those in place. A band stays
// in the first-level cache until it is contracted again. In a plane mesh, a plane has no second
// coordinate, and its one row needs no sweep of its own.
// Contractions are the transposes, with quadrature weights and the reference cell's inverse mass
// folded in. They take what multiplies the test function's value and derivatives.
#ifndef WHORL_ENGINE_OPERATORS_GAS_SWEEPS_H
#define WHORL_ENGINE_OPERATORS_GAS_SWEEPS_H

#include "case/settings.h"
#include "engine/geometry/packs.h"
#include "engine/operators/gas/anchors.h"
#include "engine/physics/gas.h"

typedef enum { SLOT_VALUE, SLOT_ACROSS, SLOT_SECOND, SLOT_FIRST = DIM, SLOTS } Slot;

typedef struct {
  Pack at[SLOTS][COMPONENTS];
} Jet;

// Vectors for each point of a plane, and in a jet.
enum { PLANE_FIELDS = 2 * COMPONENTS, JET_FIELDS = SLOTS * COMPONENTS };

// The reference direction of a slot's derivative, on a plane across `axis`.
KERNEL int slot_direction(int axis, int slot) {
  if (slot == SLOT_ACROSS)
    return axis;
  return slot == SLOT_FIRST ? axis == 0 : 2 - (axis == 2);
}

// A set of a jet's entries: bit slot * COMPONENTS + component. Sweeps skip all others.
typedef uint64_t Entries;
enum { ALL_COMPONENTS = (1 << COMPONENTS) - 1 };
_Static_assert(JET_FIELDS < 8 * sizeof(Entries), "each entry of a jet needs a bit");

KERNEL Entries entries_before(int slot) {
  return ((Entries)1 << slot * COMPONENTS) - 1;
}

// Vectors from one plane to the next. An odd number spreads the planes over the cache's sets.
KERNEL int plane_stride(int n) {
  return face_points(n) * PLANE_FIELDS | 1;
}

// The rows in a band. Short ones alone would not repay the calls that they take.
KERNEL int band_rows(int q) {
  return DIM == 2 ? 1 : q <= 6 ? q : q == 8 ? 2 : 1;
}

// An input and an output never overlap.
typedef struct {
  // One component, from the Gauss nodes and back in place.
  void (*to_anchors)(const Anchors *, const Pack *nodes, Pack *cell);
  void (*to_nodes)(const Anchors *, Pack *cell);
  void (*expand_cell)(const Anchors *, Entries, const Pack *cell, Pack *planes);
  void (*expand_plane)(const Anchors *, Entries, const Pack *plane, Jet *jets);
  void (*expand_band)(const Anchors *, Entries, Jet *band);
  void (*contract_band)(const Anchors *, Entries, Jet *band);
  void (*contract_plane)(const Anchors *, Entries, const Jet *jets, Pack *plane);
  // Adds to the cell.
  void (*contract_cell)(const Anchors *, Entries, const Pack *planes, Pack *cell);
  // The plane on one face.
  void (*trace)(const Anchors *, Entries, int face, const Pack *cell, Pack *plane);
  // The planes on the two faces across an axis. Axis 0 sets the cell, and the others add to it.
  void (*lift)(const Anchors *, Entries, int axis, const Pack *planes, Pack *cell);
  // Adds (grad V, factor momentum) along one direction to mass[n^3], all at the Gauss nodes. They
  // integrate this exactly.
  void (*mass_flux)(const Anchors *, int direction, Pack factor, const Pack *momentum, Pack *mass);
} Sweeps;

typedef struct {
  const Sweeps *of[QUADRATURE_DOUBLE + 1]; // NULL where a rule has no code of its own
} SweepsByRule;

const SweepsByRule *sweeps_double(int n);
const SweepsByRule *sweeps_single(int n);

// Kernels compiled for these sizes if there are any, and otherwise the general ones.
static inline const Sweeps *sweeps_for(int n, QuadratureKind rule) {
  const Sweeps *sized = PRECISE(sweeps)(n)->of[rule];
  return sized ? sized : PRECISE(sweeps)(0)->of[QUADRATURE_STANDARD];
}

#endif
