#define WHORL_SINGLE
#include "engine/solvers/helmholtz.h"

#include <string.h>

#include "base/memory.h"
#include "engine/geometry/boundary.h"
#include "engine/geometry/geometry.h"
#include "engine/operators/laplace/sip.h"
#include "engine/solvers/flexible.h"
#include "engine/solvers/multigrid/inverses.h"

// Cell inverses pay once diffusion * eigenvalue / mass exceeds the first, and multigrid once the
// condition number that they leave exceeds the second.
static const double MASS_LIMIT = 1.5, CELL_LIMIT = 35;

struct Helmholtz {
  Sip sip; // a copy of the operator's, first, so that all kernels share one context
  Laplace *laplace;
  Workspace *workspace;
  double penalty; // the largest sigma of any face
  // The preconditioners treat the components apart. Those with equal conditions use the
  // preconditioners of the first of them, which are made when first needed.
  Condition *conditions[3];
  int first_equal[3];
  CellInverses modes[3];
  Cycles cycles[3];
  Sliding *sliding; // NULL if each slip wall lies across an axis
};

static double largest_penalty(const Space *space) {
  double largest = 0;
  for (LocalIndex batch = 0; batch < space->batch_count; batch++)
    for (int face = 0; face < SIDES; face++)
      largest = fmax(largest, vec_largest(space->penalties[batch][face]));
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, space->mesh->comm);
  return largest * space->n * space->n;
}

// Collective. Fills leaning[boundary][3]: whether the normal has a part along an axis anywhere.
static void find_leaning(const Space *space, int *leaning) {
  for (int index = 0; index < space->boundary_face_count; index++) {
    const BoundaryFace *face = &space->boundary_faces[index];
    const int points = mapping_distinct_points(space->kinds[face->batch], space->n, face->face);
    for (int lane = 0; lane < LANES; lane++)
      for (int i = 0; i < 3 * points && face->boundary[lane] >= 0; i++)
        leaning[3 * face->boundary[lane] + i % 3] |=
            fabs(geometry_face(space, face->batch, face->face, i / 3)->normal[i % 3][lane]) > 0.03;
  }
  MPI_Allreduce(MPI_IN_PLACE, leaning, 3 * space->mesh->boundary_count, MPI_INT, MPI_LOR,
                space->mesh->comm);
}

// Slip holds a component that the wall's normal has a part of, and leaves the others free. That is
// exact on a plane across an axis.
static void separate_conditions(Helmholtz *helmholtz) {
  const Laplace *laplace = helmholtz->laplace;
  const int count = laplace->space->mesh->boundary_count;
  int *leaning = NEW(int, 3 * (size_t)count);
  find_leaning(laplace->space, leaning);
  for (int c = 0; c < laplace->components; c++) {
    Condition *own = helmholtz->conditions[c] = NEW(Condition, count);
    for (int boundary = 0; boundary < count; boundary++) {
      own[boundary] = laplace->conditions[boundary];
      if (own[boundary] == CONDITION_SLIP)
        own[boundary] = leaning[3 * boundary + c] ? CONDITION_DIRICHLET : CONDITION_NEUMANN;
      // The term in 1 / r^2, which the preconditioners lack, holds these two there.
      if (c > 0 && laplace->space->mesh->boundaries[boundary].axis)
        own[boundary] = CONDITION_DIRICHLET;
    }
    while (memcmp(helmholtz->conditions[helmholtz->first_equal[c]], own, count * sizeof *own) != 0)
      helmholtz->first_equal[c]++;
  }
  bool oblique = false;
  for (int b = 0; b < count; b++)
    oblique |= laplace->conditions[b] == CONDITION_SLIP &&
               leaning[3 * b] + leaning[3 * b + 1] + leaning[3 * b + 2] > 1;
  if (oblique)
    helmholtz->sliding = sliding_create(laplace, helmholtz->workspace);
  free(leaning);
}

Helmholtz *helmholtz_create(const Space *space, int components, const Condition *conditions,
                            Workspace *workspace) {
  Helmholtz *helmholtz = NEW(Helmholtz, 1);
  helmholtz->laplace = laplace_create(space, components, conditions);
  helmholtz->sip = *helmholtz->laplace->single;
  helmholtz->workspace = workspace;
  helmholtz->penalty = largest_penalty(space);
  separate_conditions(helmholtz);
  for (int c = 0; c < components; c++)
    helmholtz->cycles[c] = cycles_create(&(MultigridSetup){
        helmholtz->laplace, helmholtz->conditions[c], workspace, multigrid_default_policy(), 0});
  return helmholtz;
}

void helmholtz_destroy(Helmholtz *helmholtz) {
  if (!helmholtz)
    return;
  for (int c = 0; c < helmholtz->laplace->components; c++) {
    cycles_destroy(&helmholtz->cycles[c]);
    inverses_destroy(&helmholtz->modes[c]);
    free(helmholtz->conditions[c]);
  }
  sliding_destroy(helmholtz->sliding);
  laplace_destroy(helmholtz->laplace);
  free(helmholtz);
}

Laplace *helmholtz_laplace(const Helmholtz *helmholtz) {
  return helmholtz->laplace;
}

Preconditioner helmholtz_choice(const Helmholtz *helmholtz, Factors factors) {
  // The thickness of the layer that diffusion reaches, against that in which the penalty acts.
  const double ratio = helmholtz->penalty * sqrt(factors.diffusion / factors.mass);
  if (ratio > CELL_LIMIT)
    return PRECONDITION_MULTIGRID;
  return ratio > MASS_LIMIT ? PRECONDITION_CELLS : PRECONDITION_MASS;
}

KERNEL void divide_by_mass(int components, const Sip *sip, LocalIndex batch, const Pack *from,
                           Pack *restrict to) {
  const Metrics terms = metrics_in(sip->coefficients->cells, batch);
  const float *weights = sip->coefficients->tables->weights_single;
  const float mass = (float)sip->factors->mass;
  const int nodes = sip->coefficients->space->nodes;

  for (int i = 0; i < nodes; i++) {
    const Pack inverse = 1 / (mass * weights[i] * term_at(terms, i, VOLUME));
    UNROLL
    for (int c = 0; c < components; c++)
      to[c * nodes + i] = inverse * from[c * nodes + i];
  }
}

static void invert_mass(void *context, LocalIndex batch, const void *in, void *out) {
  const Helmholtz *helmholtz = context;
  if (helmholtz->laplace->components == 3)
    divide_by_mass(3, &helmholtz->sip, batch, in, out);
  else
    divide_by_mass(1, &helmholtz->sip, batch, in, out);
}

static void invert_cells(void *context, LocalIndex batch, const void *in, void *out) {
  const Helmholtz *helmholtz = context;
  const Sip *sip = &helmholtz->sip;
  const Space *space = sip->coefficients->space;
  for (int c = 0; c < helmholtz->laplace->components; c++) {
    const CellInverse inverse = {sip->coefficients->tables,
                                 inverses_at(&helmholtz->modes[helmholtz->first_equal[c]], batch),
                                 (float)sip->factors->mass, (float)sip->factors->diffusion};
    sip->kernels->invert(&inverse, (const Pack *)in + c * space->nodes,
                         (Pack *)out + c * space->nodes);
  }
}

static Outcome solve_with_multigrid(Helmholtz *helmholtz, const Goal *goal, const Vec *right,
                                    Vec *solution) {
  // Rounding to a power of two spares most changes, and leaves no trace of earlier solves.
  const Factors factors = helmholtz->laplace->factors;
  const double mass = exp2(round(log2(factors.mass / factors.diffusion)));
  Flexible solver = {.laplace = helmholtz->laplace,
                     .workspace = helmholtz->workspace,
                     .sliding = helmholtz->sliding};
  for (int c = 0; c < helmholtz->laplace->components; c++) {
    solver.cycles[c] = &helmholtz->cycles[helmholtz->first_equal[c]];
    solver.cycles[c]->setup.mass = mass;
  }
  return flexible_solve(&solver, goal, right, solution);
}

Outcome helmholtz_solve(Helmholtz *helmholtz, Factors factors, const Goal *goal, const Vec *right,
                        Vec *solution) {
  Laplace *laplace = helmholtz->laplace;
  laplace->factors = factors;
  const Preconditioner choice = helmholtz_choice(helmholtz, factors);
  if (choice == PRECONDITION_MULTIGRID)
    return solve_with_multigrid(helmholtz, goal, right, solution);
  for (int c = 0; choice == PRECONDITION_CELLS && c < laplace->components; c++)
    if (helmholtz->first_equal[c] == c && !helmholtz->modes[c].values)
      helmholtz->modes[c] = inverses_discontinuous(laplace->single_terms, helmholtz->conditions[c]);
  System system = laplace_system(laplace);
  system.single.context = helmholtz;
  system.single.precondition = choice == PRECONDITION_CELLS ? invert_cells : invert_mass;
  const Goal first = goal_attempt(goal);
  const Outcome attempt = cg_solve(&system, helmholtz->workspace, &first,
                                   (SolveTask){solution, {.field = right}, NULL});
  if (!goal_stalled(goal, &attempt) || factors.diffusion == 0)
    return attempt;
  const Goal remainder = goal_remainder(goal, &attempt);
  return outcome_join(&attempt, solve_with_multigrid(helmholtz, &remainder, right, solution));
}
