// The compressible solver's own structure, for the files of this folder and their tests.
#ifndef WHORL_ENGINE_MODELS_COMPRESSIBLE_MODEL_H
#define WHORL_ENGINE_MODELS_COMPRESSIBLE_MODEL_H

#include "engine/models/bulk.h"
#include "engine/models/compressible/compressible.h"
#include "engine/models/compressible/health.h"
#include "engine/models/compressible/schemes.h"
#include "engine/models/equilibrium.h"

typedef struct {
  Solver solver;
  ModelSettings setup;
  GasOperator *op;
  Scheme scheme; // with the case's Courant and diffusion numbers
  Vec *state;    // [batch][COMPONENTS][nodes], like each register
  Vec *registers[MAX_REGISTERS];
  Vec *backup;   // the state before the step, where a step may be repeated
  Health health; // of the state, over all ranks
  // With a tolerance: the next step, or 0 before the first; and the last error over the tolerance.
  double control[2];
  Bulk bulk;
  Equilibrium *equilibrium;
} Compressible;

extern const ModelFields compressible_fields;

// Collective. One stage of a step from `time`. The last is given a health, and adds this rank's new
// state to it. Until then a split form's state is at the Gauss-Lobatto points. False if a cell of
// this rank was beyond the limiter's help.
bool compressible_stage(Compressible *model, const RungeKuttaStage *stage, double time, double step,
                        Health *health);

#endif
