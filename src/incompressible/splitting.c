// The dual splitting scheme: convection, pressure, projection and viscosity, with the penalty terms
// in the projection or in a step of their own.
#include <string.h>

#include "base/timer.h"
#include "incompressible/flow.h"

typedef struct {
  Flow *flow;
  Bdf bdf;
  Goal goal;
  Vec *velocity, *pressure; // the new level, in the place of the oldest
  Vec *right;               // of the system that comes next
  double started;           // the present solve
  Error *error;
} Step;

// Books a solve that ends now.
static bool account(Step *step, SystemKind kind, Outcome outcome) {
  SystemCount *count = &step->flow->solver.systems[kind];
  const double now = timer_now();
  count->solves++;
  count->iterations += outcome.iterations;
  count->seconds += now - step->started;
  return outcome_check(&outcome, count->name, step->error);
}

// out = scale * M in, on one batch. May work in place.
static void weigh_batch(const Flow *flow, LocalIndex batch, double scale, const Vec *in, Vec *out) {
  const BatchFrames frames = frames_of(flow->frames, flow->space->n, batch);
  const int nodes = flow->space->nodes;
  for (int p = 0; p < nodes; p++) {
    const Vec mass = scale * frames.cell_weights[p] * frames.cell[p * frames.stride].determinant;
    UNROLL
    for (int c = 0; c < 3; c++)
      out[c * nodes + p] = mass * in[c * nodes + p];
  }
}

static void weigh(const Flow *flow, double scale, const Vec *in, Vec *out) {
  for (LocalIndex batch = 0; batch < flow->space->batch_count; batch++)
    weigh_batch(flow, batch, scale, vector_batch(flow->space, in, batch),
                vector_batch(flow->space, out, batch));
}

// a(q, p) = -gamma / step div(q, u^) + the outflow's data
static bool solve_pressure(Step *step) {
  Flow *flow = step->flow;
  const Bdf *bdf = &step->bdf;
  const BoundaryData *outflow = flow->boundaries->poisson_pressure;
  wall_flux_compute(flow, bdf);
  coupling_divergence(flow->coupling, flow->intermediate, flow->wall_flux, -bdf->gamma / bdf->step,
                      flow->poisson_right);
  if (!outflow->vanishes)
    laplace_add_data(flow->poisson->laplace, (LaplaceData){.values = outflow->values},
                     1 / flow->solver.density, flow->poisson_right);
  step->started = timer_now();
  const Space *space = flow->pressure_space;
  levels_combine(bdf->order, bdf->beta, flow->history.pressure, 0,
                 (size_t)space->batch_count * space->nodes, step->pressure);
  return account(step, SYSTEM_PRESSURE,
                 poisson_solve(flow->poisson, &step->goal, flow->poisson_right, step->pressure));
}

// u~ = u^ - step / gamma grad p. Also extrapolates the velocity, which scales the penalties and is
// the viscous step's initial guess, and makes the next right side.
static void take_gradient(void *context, LocalIndex batch, const Vec *gradient) {
  const Step *step = context;
  Flow *flow = step->flow;
  const Bdf *bdf = &step->bdf;
  const size_t length = 3 * (size_t)flow->space->nodes, offset = batch * length;
  const double scale = bdf->step / bdf->gamma;
  Vec *projected = flow->intermediate + offset;
  for (size_t i = 0; i < length; i++)
    projected[i] -= scale * gradient[i];
  weigh_batch(flow, batch, flow->settings->penalty == PENALTY_FINAL ? 1 / scale : 1, projected,
              step->right + offset);
  levels_combine(bdf->order, bdf->beta, flow->history.velocity, offset, length,
                 step->velocity + offset);
  penalty_measure(flow->penalty, batch, step->velocity + offset);
}

// (v, u) + pen(v, u) = right side
static bool solve_penalty(Step *step, Vec *velocity) {
  Flow *flow = step->flow;
  const bool final = flow->settings->penalty == PENALTY_FINAL;
  step->started = timer_now();
  penalty_update(flow->penalty, step->bdf.step, final);
  if (final) {
    weigh(flow, 1, velocity, step->right);
    if (!flow->boundaries->velocity->vanishes)
      penalty_add_data(flow->penalty, flow->boundaries->normal_velocity, step->right);
  }
  return account(
      step, SYSTEM_PENALTY,
      cg_solve(&flow->penalty->system, flow->workspace, &step->goal, step->right, velocity));
}

// gamma / step (v, u) + viscosity a(v, u) = gamma / step (v, u~) + the boundaries' data
static bool solve_viscous(Step *step) {
  Flow *flow = step->flow;
  const Boundaries *data = flow->boundaries;
  const Factors factors = {step->bdf.gamma / step->bdf.step, flow->solver.viscosity};
  step->started = timer_now();
  if (!data->velocity->vanishes || !data->velocity_gradient->vanishes)
    laplace_add_data(helmholtz_laplace(flow->helmholtz),
                     (LaplaceData){data->velocity->values, data->velocity_gradient->values},
                     factors.diffusion, step->right);
  return account(
      step, SYSTEM_VISCOUS,
      helmholtz_solve(flow->helmholtz, factors, &step->goal, step->right, step->velocity));
}

static bool solve_velocity(Step *step) {
  Flow *flow = step->flow;
  const bool final = flow->settings->penalty == PENALTY_FINAL;
  step->right = final ? flow->intermediate : flow->spare;
  coupling_gradient(flow->coupling, step->pressure, flow->boundaries->kinematic_pressure,
                    (Sink){take_gradient, step});
  if (final)
    return solve_viscous(step) && solve_penalty(step, step->velocity);
  if (!solve_penalty(step, flow->intermediate))
    return false;
  weigh(flow, step->bdf.gamma / step->bdf.step, flow->intermediate, step->right);
  return solve_viscous(step);
}

static void accept_level(History *history, int order, double step) {
  levels_rotate(order, history->velocity);
  levels_rotate(order, history->pressure);
  memmove(history->steps + 1, history->steps, (MAX_ORDER - 1) * sizeof *history->steps);
  history->steps[0] = step;
  history->known = fmin(history->known + 1, order);
}

bool splitting_advance(Flow *flow, double time, double size, Error *error) {
  const CaseIncompressible *settings = flow->settings;
  History *history = &flow->history;
  Step step = {
      .flow = flow,
      .bdf = bdf_create((int)history->known, size, history->steps),
      .goal = {.tolerance = settings->tolerance, .max_iterations = settings->max_iterations},
      .velocity = history->velocity[settings->order - 1],
      .pressure = history->pressure[settings->order - 1],
      .error = error};
  if (!boundaries_update(flow->boundaries, time + size, error))
    return false;
  node_data_update(flow->force, time + size);
  flow->convective->advance(flow, &step.bdf, time);
  if (!solve_pressure(&step) || !solve_velocity(&step))
    return false;
  accept_level(history, settings->order, size);
  return true;
}
