// Flexible conjugate gradients in double precision, with one multigrid cycle for each component as
// the preconditioner. They tolerate a cycle that is not quite linear.
#ifndef WHORL_LINEAR_FLEXIBLE_H
#define WHORL_LINEAR_FLEXIBLE_H

#include "linear/multigrid.h"

typedef struct {
  const Laplace *laplace;
  Multigrid *const *multigrids; // [components]
  Workspace *workspace;
  bool singular;     // with one component, whose null space is the constants
  double *residuals; // NULL, or [goal->max_iterations] for the norm after each iteration
} Flexible;

// Collective. As poisson_solve.
Outcome flexible_solve(const Flexible *solver, const Goal *goal, const Vec *right, Vec *solution);

#endif
