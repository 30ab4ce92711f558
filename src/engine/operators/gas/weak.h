// The weak form's pass over the batches, in either precision.
#ifndef WHORL_ENGINE_OPERATORS_GAS_WEAK_H
#define WHORL_ENGINE_OPERATORS_GAS_WEAK_H

#include "engine/operators/gas/operator.h"

// The first member of the form's own structure.
struct WeakForm {
  // Collective. Gives the hook the fluxes' part of L, in the operator's slope.
  void (*apply)(WeakForm *self, const Vec *state, SlopeHook *hook, void *context);
  void (*destroy)(WeakForm *self);
  bool packed; // the records; only those in double precision can be
};

// Collective. A form copies the operator's gas, and reads its terms, ghosts and companion at each
// pass.
WeakForm *weak_create_double(const GasOperator *op, const ModelSettings *setup);
WeakForm *weak_create_single(const GasOperator *op, const ModelSettings *setup);

#endif
