#include "linear/poisson.h"

#include "base/memory.h"
#include "linear/calibrate.h"

static Flexible flexible_of(const Poisson *poisson) {
  return (Flexible){poisson->laplace, &poisson->multigrid, poisson->workspace, poisson->singular,
                    NULL};
}

Poisson *poisson_create(const Space *space, const Condition *conditions, Workspace *workspace) {
  return poisson_create_with(space, conditions, workspace, multigrid_default_policy());
}

Poisson *poisson_create_with(const Space *space, const Condition *conditions, Workspace *workspace,
                             CoarsePolicy policy) {
  Poisson *poisson = NEW(Poisson, 1);
  poisson->laplace = laplace_create(space, 1, conditions);
  poisson->workspace = workspace;
  poisson->multigrid =
      multigrid_create(&(MultigridSetup){poisson->laplace, conditions, workspace, policy, 0});
  poisson->singular = multigrid_shape(poisson->multigrid).singular;
  const Flexible solver = flexible_of(poisson);
  poisson->schedule = calibrate_cycle(&solver);
  return poisson;
}

void poisson_destroy(Poisson *poisson) {
  if (!poisson)
    return;
  multigrid_destroy(poisson->multigrid);
  laplace_destroy(poisson->laplace);
  free(poisson);
}

Outcome poisson_solve(Poisson *poisson, const Goal *goal, const Vec *right, Vec *solution) {
  const Flexible solver = flexible_of(poisson);
  const double digits = -log10(fmax(goal->tolerance, 1e-14));
  multigrid_set_strength(poisson->multigrid, schedule_choose(&poisson->schedule, digits));
  return flexible_solve(&solver, goal, right, solution);
}

void poisson_cycle(Poisson *poisson, const Vec *in, Vec *out) {
  const CycleFields fields = {in, out, (size_t)poisson->laplace->space->nodes, 1};
  multigrid_set_strength(poisson->multigrid, schedule_choose(&poisson->schedule, 10));
  multigrid_cycle(poisson->multigrid, &fields,
                  workspace_borrow(poisson->workspace, multigrid_scratch(poisson->multigrid)));
}
