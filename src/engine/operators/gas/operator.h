// The right side L of dU/dt = L(U, t), in one pass over memory.
#ifndef WHORL_ENGINE_OPERATORS_GAS_OPERATOR_H
#define WHORL_ENGINE_OPERATORS_GAS_OPERATOR_H

#include "engine/geometry/field.h"
#include "engine/operators/gas/ghosts.h"
#include "engine/operators/sponge.h"

typedef struct WeakForm WeakForm;
typedef struct SplitForm SplitForm;

typedef struct {
  const Space *space;
  Gas gas;
  GasTerms terms;
  NumericalFlux *flux; // NULL for Lax-Friedrichs
  double penalty;      // the factor of the space's penalties
  int q;               // quadrature points per direction
  WeakForm *weak;      // one of these two is NULL
  SplitForm *split;
  Frames frames;
  const Vec *companion; // may be set to a field that the hook reads, to have it prefetched
  Ghosts ghosts;
  PointData *force, *source;
  Sponges sponges;
  const double *drive; // may be set to a further, uniform force [3]
  Vec *slope;          // of one batch
} GasOperator;

// Where formulas are evaluated for the nodes of the operator's state.
const Rule *operator_nodes(const ModelSettings *setup);

Gas operator_gas(const ModelSettings *setup);
int operator_points(const ModelSettings *setup);

// By how much heat outruns what the penalty and the diffusion number allow for: 1 for air.
double operator_heat_excess(const Gas *gas);

// Collective. NULL on failure.
GasOperator *operator_create(const ModelSettings *setup, const Space *space, Error *error);
void operator_destroy(GasOperator *op);

// Collective. Refuses boundary data and forcing that are not finite at this time.
bool operator_check_data(GasOperator *op, double time, Error *error);

// Receives L on one batch, as slope[COMPONENTS][nodes], while that batch is in cache. It may
// overwrite the batch's part of the state.
typedef void SlopeHook(void *context, LocalIndex batch, const Vec *slope);

// Collective. The state is Vec[batch][COMPONENTS][nodes]. For a split form, it and the slope are at
// the Gauss-Lobatto points.
void operator_apply(GasOperator *op, const Vec *state, double time, SlopeHook *hook, void *context);

#endif
