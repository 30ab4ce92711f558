// What the state at the end of a step says: whether it is still a gas, and how fast its waves are.
#ifndef WHORL_ENGINE_MODELS_COMPRESSIBLE_HEALTH_H
#define WHORL_ENGINE_MODELS_COMPRESSIBLE_HEALTH_H

#include "engine/operators/gas/operator.h"

// Start from {0}.
typedef struct {
  double rate;     // the largest (|u| + c) / h at a node, or infinity once a node is unphysical
  double thinness; // the largest gas_thinness, if the gas thins
  double error;    // the largest of the step's, relative to the state, if it is estimated
} Health;

// Takes in one batch's state[COMPONENTS][nodes].
void health_add(Health *health, const GasOperator *op, LocalIndex batch, const Vec *state);

// The same with the estimate of its error[COMPONENTS][nodes].
void health_add_error(Health *health, int nodes, const Vec *state, const Vec *error);

// The worst value of an unphysical state.
typedef struct {
  const char *quantity;
  double value; // not positive, or not finite
  double position[3];
} Fault;

// Collective. The same on all ranks, and for any number of them.
Fault health_find_fault(const GasOperator *op, const Vec *state);

#endif
