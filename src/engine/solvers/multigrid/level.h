// One level of multigrid, in single precision: an operator, a preconditioner and a smoother.
//
// Every level holds its fields as Pack[batch][n^3] at the Gauss points. On a continuous level,
// solutions are polynomials that agree across faces, and right sides are each cell's own share,
// never summed. Its operator is then the volume term alone, and only its preconditioner needs
// other cells. Dot products between the two kinds of field are plain sums.
#ifndef WHORL_ENGINE_SOLVERS_MULTIGRID_LEVEL_H
#define WHORL_ENGINE_SOLVERS_MULTIGRID_LEVEL_H

#include "engine/operators/laplace/sip.h"
#include "engine/solvers/cg.h"
#include "engine/solvers/multigrid/gather_scatter.h"
#include "engine/solvers/multigrid/inverses.h"

// Chebyshev iteration for the preconditioned eigenvalues in [largest / range, largest].
typedef struct {
  int steps;
  double range, largest;
} Smoother;

typedef struct {
  const Space *space;
  const Coefficients *coefficients;
  const Kernels *kernels;
  const Factors *factors;
  int nodes; // of one cell
  LocalIndex batch_count;
  size_t size; // of a field
  Smoother smoother;
  CellInverses modes;
  Pack *jacobi; // a field of one over the diagonal, if that serves in the place of the modes
  Sip *sip;     // on the discontinuous level only, as is the plan
  FacePlan *plan;
  GatherScatter *assembly; // on continuous levels only
  Pack *right, *solution;
  Pack *step, *work; // fields that hold nothing between calls
  Pack *cell;        // [nodes], followed by the kernels' work
} Level;

typedef struct {
  const Coefficients *coefficients;
  const Condition *conditions;
  const Factors *factors;
  FacePlan *plan; // NULL for a continuous level
} LevelSetup;

// All of these are collective. What the set-up points to must outlive the level.
Level *level_create(const LevelSetup *setup);
void level_destroy(Level *level);

// Chooses between Schwarz and Jacobi, for the present factors, on a continuous level. Jacobi needs
// one sum over the cells in a step, and not two. Overwrites the level's fields.
void level_set_jacobi(Level *level, bool wanted);

void level_apply(const Level *level, const Pack *in, Pack *out);
void level_precondition(const Level *level, const Pack *in, Pack *out);

// Improves the level's solution, which is taken as zero if `from_zero`.
void level_smooth(const Level *level, bool from_zero);

// Calls `use` for each batch with right - A solution, which it may overwrite.
typedef void ResidualUse(const void *context, LocalIndex batch, Pack *residual);
void level_residual(const Level *level, ResidualUse *use, const void *context);

static inline Pack *level_batch(const Level *level, const Pack *field, LocalIndex batch) {
  return (Pack *)field + (size_t)batch * level->nodes;
}

#endif
