// Conjugate gradients with a cell-local preconditioner. An iteration is one pass over the batches,
// with the vector updates, the preconditioner and the dot products inside it, and one reduction.
// With corrections in single precision, the first of those also brings the initial residual's norm.
#ifndef WHORL_ENGINE_SOLVERS_CG_H
#define WHORL_ENGINE_SOLVERS_CG_H

#include "engine/operators/system.h"
#include "engine/solvers/convergence.h"
#include "engine/solvers/workspace.h"

// Fields are Vec[batch][components][nodes], and must not lie in the workspace.
typedef struct {
  Vec *solution; // holds the initial guess
  Right right;
  Vec *tally; // may be NULL. Gets all that is added to the guess
} SolveTask;

// Collective. Improves the solution.
//
// With `single` kernels, corrections are found in single precision and only residuals are computed
// in double: once for a loose tolerance, and again after every four digits. Without them
// (single.apply is NULL), everything runs in double precision. So does the rest of a solve that
// stalls in single precision, unless `full.precondition` is NULL.
Outcome cg_solve(const System *system, Workspace *workspace, const Goal *goal, SolveTask task);

#endif
