// The iteration behind engine/solvers/cg.h, in either precision.
#ifndef WHORL_ENGINE_SOLVERS_FUSED_H
#define WHORL_ENGINE_SOLVERS_FUSED_H

#include "engine/solvers/cg.h"
#include "engine/solvers/direction.h"

// The fields that an iteration needs, with the residual first.
enum { FUSED_FIELDS = 6 };

// One run of conjugate gradients for the correction to a solution.
typedef struct {
  const System *system;
  FacePlan *plan;
  const Goal *goal;
  double target;
  void *fields;  // Pack[FUSED_FIELDS][batch][components][nodes]
  double stored; // the first field holds the residual times this
  SolveTask *task;
  // Of the first iteration, with room for two more that can share their reduction.
  double sums[DIRECTION_SUMS + 2];
} Correction;

// Collective. The pass of the first iteration, which needs no norm. Leaves this rank's sums.
void fused_begin_double(Correction *correction);
void fused_begin_single(Correction *correction);

// Collective, once those are added over the ranks. Continues from `outcome`, whose final residual
// is that of the solution.
void fused_correct_double(const Correction *correction, Outcome *outcome);
void fused_correct_single(const Correction *correction, Outcome *outcome);

#endif
