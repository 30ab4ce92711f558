// The dual splitting scheme: convection, pressure, projection and viscosity, with the penalty terms
// in the projection or in a step of their own.
#include <string.h>

#include "base/timer.h"
#include "engine/models/incompressible/flow.h"

// Splitting adds an error at walls that grows with viscosity * step / gamma times their stiffness.
// Beyond this, where it begins to outweigh the error in space, velocity and pressure are solved for
// together.
static const double SPLIT_LIMIT = 1.5;
// For a step whose initial guesses are poor, such as the first.
static const double TIGHT_TOLERANCE = 1e-5;

typedef struct {
  Flow *flow;
  Bdf bdf;
  Goal goal;
  bool coupled;             // velocity and pressure are not split
  bool final;               // the penalty terms come last
  double relaxation;        // as in History
  double rescale;           // from the last step's correction to a guess for this one's
  Vec *velocity, *pressure; // the new level, in the place of the oldest
  Vec *penalised;           // what the penalty terms act on
  double started;           // the present solve
  Error *error;
} SplitStep;

// Books a solve that ends now.
static bool account(SplitStep *step, SystemKind kind, Outcome outcome) {
  SystemCount *count = &step->flow->solver.systems[kind];
  const double now = timer_now();
  count->solves++;
  count->iterations += outcome.iterations;
  count->seconds += now - step->started;
  return outcome_check(&outcome, count->name, step->error);
}

static size_t vector_length(const Space *space) {
  return (size_t)space->batch_count * 3 * space->nodes;
}

// Each level keeps a little divergence, which the next pressure removes within one step. After a
// much longer step that would take a huge pressure, so the time for it shrinks only gradually.
static double relaxation_time(const History *history, double size) {
  return fmax(size, fmax(history->relaxation, history->steps[0]) - size / 8);
}

// The share of that divergence that this step leaves, so that it goes as fast as with equal steps
// of the relaxation time.
static double lasting_share(const SplitStep *step) {
  const Bdf *bdf = &step->bdf;
  if (step->relaxation == bdf->step)
    return 0;
  const Bdf even = bdf_create(bdf->order, 1, (double[]){1, 1});
  return fmax(1 - even.gamma / step->relaxation * bdf->step / bdf->gamma, 0);
}

// Gives the intermediate velocity without the share of the earlier levels whose divergence stays,
// and takes their boundary data out of the wall flux. NULL on failure.
static const Vec *spare_earlier_divergence(const SplitStep *step) {
  Flow *flow = step->flow;
  const Bdf *bdf = &step->bdf;
  const Space *space = flow->space;
  const double stays = lasting_share(step);
  if (stays == 0)
    return flow->intermediate;
  const double new_time = flow->history.time + bdf->step;
  const LinearPressure hydrostatic = flow->boundaries->hydrostatic;
  double weights[MAX_ORDER] = {0};
  for (int level = 0; level < bdf->order; level++) {
    weights[level] = -stays * bdf->alpha[level] / bdf->gamma;
    if (!boundaries_update(flow->boundaries, new_time - bdf->ages[level], &hydrostatic,
                           step->error))
      return NULL;
    for (size_t i = 0; i < (size_t)space->boundary_face_count * space->face_nodes; i++)
      flow->wall_flux[i] += weights[level] * flow->boundaries->normal_velocity[i];
  }
  Vec *rest = workspace_borrow(flow->workspace, vector_length(space));
  levels_combine(bdf->order, weights, flow->history.velocity, 0, vector_length(space), rest);
  for (size_t i = 0; i < vector_length(space); i++)
    rest[i] += flow->intermediate[i];
  return boundaries_update(flow->boundaries, new_time, &hydrostatic, step->error) ? rest : NULL;
}

// a(q, p) = -gamma / step div(q, u^) + the outflow's data
static bool solve_pressure(SplitStep *step) {
  Flow *flow = step->flow;
  const Bdf *bdf = &step->bdf;
  const OutflowPressure *outflow = &flow->boundaries->poisson_pressure;
  wall_flux_compute(flow, bdf);
  const Vec *velocity = spare_earlier_divergence(step);
  if (!velocity)
    return false;
  coupling_divergence(flow->coupling, velocity, flow->wall_flux, -bdf->gamma / bdf->step,
                      flow->poisson_right);
  if (!outflow->vanishes)
    laplace_add_data(flow->poisson->laplace, (LaplaceData){.values = outflow->values}, 1,
                     flow->poisson_right);
  step->started = timer_now();
  return account(step, SYSTEM_PRESSURE,
                 poisson_solve(flow->poisson, &step->goal, flow->poisson_right, step->pressure));
}

// u~ = u^ - step / gamma grad p. Also extrapolates the velocity, which scales the penalties and
// gives the viscous step's initial guess. If that step comes next, leaves its right side for u~.
static void take_gradient(void *context, LocalIndex batch, const Vec *gradient) {
  const SplitStep *step = context;
  Flow *flow = step->flow;
  const Bdf *bdf = &step->bdf;
  const size_t length = 3 * (size_t)flow->space->nodes, offset = batch * length;
  const double scale = bdf->step / bdf->gamma, rescale = step->rescale;
  Vec *projected = flow->intermediate + offset, *guess = step->velocity + offset;
  for (size_t i = 0; i < length; i++)
    projected[i] -= scale * gradient[i];
  if (step->final)
    flow_weigh(flow, batch, 1 / scale, projected, projected);
  levels_combine(bdf->order, bdf->beta, flow->history.velocity, offset, length, guess);
  penalty_measure(flow->penalty, batch, guess);
  const Vec *correction = flow->history.correction + offset;
  for (size_t i = 0; step->final && i < length; i++)
    guess[i] -= rescale * correction[i];
}

// Starting from the last step's correction makes the guesses exact in a steady flow, where a loose
// tolerance would otherwise leave its noise in every step.
static void guess_correction(void *context, LocalIndex batch) {
  const SplitStep *step = context;
  const Space *space = step->flow->space;
  const double rescale = step->rescale;
  Vec *restrict velocity = vector_batch(space, step->penalised, batch);
  Vec *restrict correction = vector_batch(space, step->flow->history.correction, batch);
  for (int i = 0; i < 3 * space->nodes; i++) {
    correction[i] *= rescale;
    velocity[i] += correction[i];
  }
}

static const Vec *make_penalty_right(void *context, LocalIndex batch) {
  const SplitStep *step = context;
  const Flow *flow = step->flow;
  const Vec *velocity = vector_batch(flow->space, step->penalised, batch);
  const Vec *correction = vector_batch(flow->space, flow->history.correction, batch);
  const Metrics determinants = geometry_determinants(flow->space, batch);
  const int nodes = flow->space->nodes;
  Vec *restrict right = flow->wall_work;
  for (int p = 0; p < nodes; p++) {
    const Vec mass = geometry_mass(flow->space, determinants, p);
    UNROLL
    for (int c = 0; c < 3; c++)
      right[c * nodes + p] = mass * (velocity[c * nodes + p] - correction[c * nodes + p]);
  }
  if (step->final && !flow->boundaries->velocity->vanishes)
    penalty_add_data(flow->penalty, batch, flow->boundaries->normal_velocity, right);
  return right;
}

// (v, u) + pen(v, u) = (v, u less its correction) + the boundaries' data
static bool solve_penalty(SplitStep *step, Vec *velocity) {
  Flow *flow = step->flow;
  step->started = timer_now();
  step->penalised = velocity;
  penalty_update(flow->penalty, step->bdf.step, step->final ? flow->convection->jumps : NULL);
  const SolveTask task = {
      velocity, {NULL, step, guess_correction, make_penalty_right}, flow->history.correction};
  return account(step, SYSTEM_PENALTY,
                 cg_solve(&flow->penalty->system, flow->workspace, &step->goal, task));
}

static Factors viscous_factors(const SplitStep *step) {
  return (Factors){step->bdf.gamma / step->bdf.step, step->flow->solver.viscosity};
}

// gamma / step (v, u) + viscosity a(v, u) = gamma / step (v, u~) + the boundaries' data
static bool solve_viscous(SplitStep *step) {
  Flow *flow = step->flow;
  const Boundaries *data = flow->boundaries;
  const Factors factors = viscous_factors(step);
  step->started = timer_now();
  if (!data->velocity->vanishes || !data->velocity_gradient->vanishes)
    laplace_add_data(helmholtz_laplace(flow->helmholtz),
                     (LaplaceData){data->velocity->values, data->velocity_gradient->values},
                     factors.diffusion, flow->intermediate);
  return account(
      step, SYSTEM_VISCOUS,
      helmholtz_solve(flow->helmholtz, factors, &step->goal, flow->intermediate, step->velocity));
}

static bool solve_together(SplitStep *step) {
  step->started = timer_now();
  return account(step, SYSTEM_PRESSURE,
                 stokes_correct(step->flow, viscous_factors(step), &step->goal, step->velocity,
                                step->pressure));
}

static bool solve_velocity(SplitStep *step) {
  Flow *flow = step->flow;
  coupling_gradient(flow->coupling, step->pressure, flow->boundaries->pressure.values,
                    (Sink){take_gradient, step});
  if (step->final)
    return solve_viscous(step) && (!step->coupled || solve_together(step)) &&
           solve_penalty(step, step->velocity);
  if (!solve_penalty(step, flow->intermediate))
    return false;
  for (LocalIndex batch = 0; batch < flow->space->batch_count; batch++)
    flow_weigh(flow, batch, viscous_factors(step).mass,
               vector_batch(flow->space, flow->intermediate, batch),
               vector_batch(flow->space, flow->intermediate, batch));
  return solve_viscous(step);
}

static void accept_level(History *history, int order, const SplitStep *step) {
  levels_rotate(order, history->velocity);
  levels_rotate(order, history->pressure);
  memmove(history->steps + 1, history->steps, (MAX_ORDER - 1) * sizeof *history->steps);
  history->steps[0] = step->bdf.step;
  history->known = fmin(history->known + 1, order);
  history->time += step->bdf.step;
  history->hydrostatic = step->flow->boundaries->hydrostatic;
  history->relaxation = step->relaxation;
}

// Extrapolation needs levels beyond the first pressure, which may hold the start's impulse, and
// steps of like size.
static bool guesses_are_good(const History *history, double size) {
  double least = size, most = size;
  for (int level = 0; level < MAX_ORDER; level++) {
    least = fmin(least, history->steps[level]);
    most = fmax(most, history->steps[level]);
  }
  return most < 4 * least;
}

static SplitStep plan_step(Flow *flow, double size, Error *error) {
  const CaseIncompressible *settings = flow->settings;
  const History *history = &flow->history;
  SplitStep step = {
      .flow = flow,
      .bdf = bdf_create((int)history->known, size, history->steps),
      .goal = {.tolerance = settings->tolerance, .max_iterations = settings->max_iterations},
      .rescale = fmin(size / history->steps[0], 1.2),
      .velocity = history->velocity[settings->order - 1],
      .pressure = history->pressure[settings->order - 1],
      .error = error};
  if (flow->doubtful_steps > 0 || !guesses_are_good(history, size))
    step.goal.tolerance = fmin(step.goal.tolerance, TIGHT_TOLERANCE);
  step.coupled =
      flow->solver.viscosity * size / step.bdf.gamma * flow->walls.stiffness > SPLIT_LIMIT;
  step.final = step.coupled || settings->penalty == PENALTY_FINAL;
  step.relaxation = relaxation_time(history, size);
  return step;
}

bool splitting_advance(Flow *flow, double size, Error *error) {
  History *history = &flow->history;
  const Space *space = flow->pressure_space;
  const LinearPressure hydrostatic = hydrostatic_pressure(&flow->hydrostatic, history->time + size);
  point_data_update(flow->force, history->time + size);
  sponges_set_time(&flow->sponges, history->time + size);
  boundaries_follow_swirl(flow->boundaries, &flow->solver);
  if (!point_data_check(flow->force, error) || !sponges_check(&flow->sponges, error) ||
      !boundaries_update(flow->boundaries, history->time + size, &hydrostatic, error))
    return false;
  // Levels that lie close together say little about a long step.
  if (history->known > 1 && size > 8 * history->steps[0])
    history->known = 1;
  SplitStep step = plan_step(flow, size, error);
  double weights[MAX_ORDER];
  for (int level = 0; level < MAX_ORDER; level++)
    weights[level] = step.bdf.alpha[level] / step.bdf.gamma;
  bulk_begin_step(&flow->bulk, &flow->solver, step.bdf.order, weights,
                  size / (step.bdf.gamma * flow->solver.density));
  flow->convective->advance(flow, &step.bdf, history->time);
  levels_combine(step.bdf.order, step.bdf.beta, history->pressure, 0,
                 (size_t)space->batch_count * space->nodes, step.pressure);
  if ((!step.coupled && !solve_pressure(&step)) || !solve_velocity(&step))
    return false;
  accept_level(history, flow->settings->order, &step);
  bulk_end_step(&flow->bulk, &flow->solver);
  flow->doubtful_steps -= flow->doubtful_steps > 0;
  return true;
}
