#include "linear/calibrate.h"

#include "base/memory.h"
#include "linear/noise.h"

enum { TRIAL_ITERATIONS = 3 };

// Fewer digits per iteration than this are not accepted, however cheap.
static const double LEAST_DIGITS = 10.0 / 16;

// A stronger smoother must save this much, for it overshoots a loose tolerance further.
static const double LEAST_GAIN = 1.04;

// Noise, but constant across a periodic layer of one cell, as a plane flow is.
static Vec *trial_right_side(const Space *space) {
  const int n = space->n;
  const double *weights = quadrature_gauss(n)->weights;
  Vec *right = space_new_field(space, (size_t)space->nodes);
  for (LocalIndex place = 0; place < space->batch_count * LANES; place++) {
    const LocalIndex cell = space_cell(space, place);
    for (int i = 0; i < space->nodes; i++) {
      const int at[3] = {i % n, i / n % n, i / (n * n)};
      uint64_t key = (uint64_t)(space->mesh->first_cell + cell);
      double weight = 1;
      for (int d = 0; d < 3; d++) {
        const bool layer = space->mesh->faces[cell][2 * d].cell == cell;
        key = key * MAX_NODES + (layer ? 0 : at[d]);
        weight *= weights[at[d]];
      }
      right[(size_t)(place / LANES) * space->nodes + i][place % LANES] = weight * noise_at(key);
    }
  }
  return right;
}

static double digits_per_iteration(const Flexible *solver, const Vec *right) {
  const Space *space = solver->laplace->space;
  const Goal goal = {.tolerance = 1e-9, .max_iterations = TRIAL_ITERATIONS};
  Vec *solution = space_new_field(space, (size_t)space->nodes);
  const Outcome outcome = flexible_solve(solver, &goal, right, solution);
  free(solution);
  if (outcome.reason == STOP_BREAKDOWN || outcome.reason == STOP_NOT_FINITE)
    return 0;
  return log10(outcome.initial / fmax(outcome.final, 1e-9 * outcome.initial)) / TRIAL_ITERATIONS;
}

void calibrate_strength(const Flexible *solver) {
  Multigrid *multigrid = solver->multigrids[0];
  Vec *right = trial_right_side(solver->laplace->space);
  int best = 0;
  double best_yield = 0;
  for (int strength = 0; strength < STRENGTHS && (best_yield == 0 || strength <= best + 2);
       strength++) {
    multigrid_set_strength(multigrid, strength, true);
    const double digits = digits_per_iteration(solver, right);
    const double shortfall = fmin(digits / LEAST_DIGITS, 1);
    const double yield = digits * shortfall * shortfall / multigrid_work(multigrid);
    if (getenv("SHOW"))
      __builtin_printf("strength %d n10 %.1f cost %.1f\n", strength, 10 / digits, 1 / yield);
    if (yield > LEAST_GAIN * best_yield) {
      best = strength;
      best_yield = yield;
    }
  }
  multigrid_set_strength(multigrid, getenv("STRENGTH") ? atoi(getenv("STRENGTH")) : best, false);
  free(right);
}
