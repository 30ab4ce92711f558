#include "engine/solvers/cg.h"

#include <string.h>

#include "base/memory.h"
#include "engine/geometry/packs.h"
#include "engine/solvers/fused.h"

// The reduction of the residual that one run in single precision is trusted with.
static const double SINGLE_REDUCTION = 1e-4;

// A residual is rounded before its norm is known. In the solution's unit and times the first, it
// nearly always has a norm between the other two, which keeps its squares in range.
static const double FIRST_SCALE = 0x1p24, LEAST_NORM = 1e-6, LARGEST_NORM = 1e12;

static void take_residual(const Correction *correction, SystemPass *pass) {
  pass->system = correction->system;
  pass->in = correction->task->solution;
  pass->right = correction->task->right;
  system_pass(pass);
  correction->task->right.begin = NULL;
}

static Outcome solve_double(Correction correction, Workspace *workspace) {
  const System *system = correction.system;
  const Space *space = system->space;
  const size_t size = (size_t)space->batch_count * system->components * space->nodes;
  Vec *fields = workspace_borrow(workspace, FUSED_FIELDS * size);
  SystemPass pass = {.out = fields};
  take_residual(&correction, &pass);
  reduction_sum(space->mesh->comm, 2, pass.squares);
  const double norm = sqrt(pass.squares[0]);
  Outcome outcome = {.initial = norm, .final = norm};
  correction.plan = space->plan;
  correction.fields = fields;
  correction.target = goal_target(correction.goal, sqrt(pass.squares[1]), norm);
  if (goal_reached(correction.goal, correction.target, &outcome))
    return outcome;
  correction.stored = 1 / norm;
  for (size_t i = 0; i < size; i++)
    fields[i] *= correction.stored;
  fused_begin_double(&correction);
  reduction_sum(space->mesh->comm, DIRECTION_SUMS, correction.sums);
  fused_correct_double(&correction, &outcome);
  return outcome;
}

typedef struct {
  double residual, right;
} Norms;

// Begins a run in single precision, from the solution's residual times `scale`.
static Norms begin_single(Correction *correction, double scale, Vec *scratch) {
  correction->stored = scale;
  SystemPass pass = {.out = scratch, .rounded = correction->fields, .scale = scale};
  take_residual(correction, &pass);
  fused_begin_single(correction);
  double *squares = memcpy(correction->sums + DIRECTION_SUMS, pass.squares, sizeof pass.squares);
  reduction_sum(pass.system->space->mesh->comm, DIRECTION_SUMS + 2, correction->sums);
  return (Norms){sqrt(squares[0]), sqrt(squares[1])};
}

static bool is_in_range(const Correction *correction, double norm) {
  double total = 0;
  for (int s = 0; s < DIRECTION_SUMS; s++)
    total += correction->sums[s];
  norm *= correction->stored;
  return isfinite(total) && norm > LEAST_NORM && norm < LARGEST_NORM;
}

static Outcome solve_mixed(Correction correction, Workspace *workspace) {
  const Goal *goal = correction.goal;
  const Space *space = correction.system->space;
  const size_t length = (size_t)correction.system->components * space->nodes;
  const size_t size = (size_t)workspace->single_plan->batch_count * length;
  Vec *scratch = workspace_borrow(workspace, length + FUSED_FIELDS * size);
  correction.plan = workspace->single_plan;
  correction.fields = scratch + length;
  const Norms norms =
      begin_single(&correction, FIRST_SCALE / correction.system->single_scale, scratch);
  const double target = goal_target(goal, norms.right, norms.residual);
  Outcome outcome = {.initial = norms.residual, .final = norms.residual};
  while (!goal_reached(goal, target, &outcome)) {
    const double before = outcome.final;
    if (!is_in_range(&correction, before))
      begin_single(&correction, 1 / before, scratch);
    correction.target = fmax(target, SINGLE_REDUCTION * before);
    fused_correct_single(&correction, &outcome);
    if (!outcome_succeeded(&outcome))
      break;
    if (correction.target == target)
      break;
    outcome.final = begin_single(&correction, 1 / outcome.final, scratch).residual;
    if (outcome.final > before / 2) {
      // The true residual has stopped following the iteration's.
      const bool small = outcome.final < 1e-8 * fmax(norms.right, norms.residual);
      outcome.reason = small ? STOP_ROUND_OFF : STOP_BREAKDOWN;
      break;
    }
  }
  return outcome;
}

Outcome cg_solve(const System *system, Workspace *workspace, const Goal *goal, SolveTask task) {
  Correction correction = {.system = system, .goal = goal, .task = &task};
  if (!system->single.apply)
    return solve_double(correction, workspace);
  if (!system->full.precondition)
    return solve_mixed(correction, workspace);
  const Goal first = goal_attempt(goal);
  correction.goal = &first;
  const Outcome attempt = solve_mixed(correction, workspace);
  if (!goal_stalled(goal, &attempt))
    return attempt;
  const Goal remainder = goal_remainder(goal, &attempt);
  correction.goal = &remainder;
  return outcome_join(&attempt, solve_double(correction, workspace));
}
