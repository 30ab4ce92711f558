// The solve that penalises the velocity's divergence and the jumps of its normal part:
//   (v, u) + step (div v, tau_D div u) + step <v . n, tau_C [u] . n> = right side.
#ifndef WHORL_ENGINE_OPERATORS_INCOMPRESSIBLE_PENALTY_H
#define WHORL_ENGINE_OPERATORS_INCOMPRESSIBLE_PENALTY_H

#include "engine/kernels/modes.h"
#include "engine/operators/incompressible/nodal.h"
#include "engine/operators/system.h"

// The factors of one batch of the space, with the step in them.
typedef struct {
  Vec divergence;
  Vec jump[SIDES];
} PenaltyFactors;

// The operator and its preconditioner in one precision.
typedef struct {
  Nodal nodal;
  const PenaltyFactors *factors; // [the space's batches]
  // The preconditioner takes each cell for a box, in axes that may turn from point to point. In
  // variables scaled to make the mass matrix the identity, the box's derivative is `slope`.
  MetricStore *axes;
  Real root_scales[MAX_NODES * MAX_NODES * MAX_NODES]; // one over the root of the Gauss weights
  Split slope, slope_transposed;
  Modes modes;     // of slope slope^T
  Pack *work;      // [9][n^3]
  Pack sizes[][3]; // [batch] the box's inverse edge lengths
} PenaltyOperator;

// The context is the operator. Release it with free().
CellKernels penalty_operator_create_double(const Space *space, const PenaltyFactors *factors,
                                           Vec *work);
CellKernels penalty_operator_create_single(const Space *space, const PenaltyFactors *factors,
                                           Vec *work);

const CellKernels *penalty_kernels_double(int n);
const CellKernels *penalty_kernels_single(int n);

typedef struct {
  const Space *space;
  double divergence_factor, jump_factor;

  double *speeds; // [cells + ghosts] the mean speed of each cell
  PenaltyFactors *factors;
  PenaltyFactors *bounds; // on the factors, before those of the case
  Vec *work;
  System system;
} Penalty;

Penalty *penalty_create(const CaseIncompressible *settings, const Space *space);
void penalty_destroy(Penalty *penalty);

// Notes the mean speeds of one batch's velocity[3][nodes], which scale the penalties.
void penalty_measure(Penalty *penalty, LocalIndex batch, const Vec *velocity);

// Collective, once all batches are measured. Without `jumps` these are the paper's terms. With
// them, the normal velocity is also penalised wherever it is given, and more strongly on faces
// where its jump, Vec[batch][SIDES], outweighs the mean speed: convection makes energy there.
void penalty_update(Penalty *penalty, double step, const Vec *jumps);

// One batch's right[3][nodes] += step <v . n, 2 tau_C g . n>, from g . n as Vec[boundary
// face][n^2].
void penalty_add_data(const Penalty *penalty, LocalIndex batch, const Vec *normal_velocity,
                      Vec *right);

#endif
