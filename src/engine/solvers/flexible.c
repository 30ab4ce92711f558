#include "engine/solvers/flexible.h"

#include <string.h>

#include "engine/geometry/geometry.h"
#include "engine/solvers/direction.h"

// Of a sum over many nodes.
static const double NOISE = 1e-14;

enum { R_TOTAL = DIRECTION_SUMS, Z_INTEGRAL, PRODUCTS };

typedef struct {
  const Flexible *solver;
  const Space *space;
  CellKernels kernels;
  int length; // of one batch
  Vec *r, *z, *p, *q;
  Vec *w, *scratch;   // these two take turns in one place
  bool robust, first; // at first, z and w lie in the places of p and q
  double sums[PRODUCTS];
  SearchDirection direction;
  double p_integral, x_integral; // on a singular problem
} FlexibleIteration;

// Of one batch's values, which have one component.
static double batch_integral(const Space *space, LocalIndex batch, const Vec *values) {
  const Metrics determinants = geometry_determinants(space, batch);
  Vec sum = {0};
  for (int i = 0; i < space->nodes; i++)
    sum += geometry_mass(space, determinants, i) * values[i];
  return pack_sum(space, batch, sum);
}

static void publish(void *context, LocalIndex batch, int face, void *record) {
  const FlexibleIteration *it = context;
  it->kernels.publish(it->kernels.context, batch, face, it->z + (size_t)batch * it->length, record);
}

static void visit(void *context, LocalIndex batch, const Traces *traces) {
  FlexibleIteration *it = context;
  const size_t start = (size_t)batch * it->length;
  const Vec *r = it->r + start, *z = it->z + start;
  it->kernels.apply(it->kernels.context, batch, traces, z, it->w + start);
  const Vec *const rzwq[] = {r, z, it->w + start, it->q + start};
  direction_add_products(it->space, batch, it->length, false, rzwq, it->sums);
  if (!it->solver->singular)
    return;
  Vec total = {0};
  for (int i = 0; i < it->length; i++)
    total += r[i];
  it->sums[R_TOTAL] += pack_sum(it->space, batch, total);
  it->sums[Z_INTEGRAL] += batch_integral(it->space, batch, z);
}

// Sets z, w and the sums.
static void explore(FlexibleIteration *it, double norm) {
  const int nodes = it->space->nodes;
  for (int c = 0; c < it->solver->laplace->components; c++) {
    const CycleFields fields = {it->r + c * nodes, it->z + c * nodes, (size_t)it->length, norm};
    cycles_apply(it->solver->cycles[c], it->robust, &fields, it->scratch);
  }
  if (it->solver->sliding)
    sliding_add(it->solver->sliding, it->robust,
                &(CycleFields){it->r, it->z, (size_t)it->length, norm}, it->scratch);
  const TraceHooks hooks = {it->kernels.points, it->kernels.fields, NULL, publish, visit};
  memset(it->sums, 0, sizeof it->sums);
  traces_pass(it->space->plan, &hooks, it);
  reduction_sum(it->space->mesh->comm, PRODUCTS, it->sums);
}

// On a singular problem it is round-off, which is left out of norms and removed in the next step.
static double residual_mean(const FlexibleIteration *it) {
  const double count = (double)it->space->mesh->global_count * it->space->nodes;
  return it->solver->singular ? it->sums[R_TOTAL] / count : 0;
}

// The last step leaves the residual behind.
static void advance(FlexibleIteration *it, bool last, Vec *restrict x) {
  const size_t size = (size_t)it->space->batch_count * it->length;
  const double alpha = it->direction.alpha, beta = it->direction.beta, mean = residual_mean(it);
  const Vec *z = it->z, *w = it->w;
  Vec *p = it->p, *q = it->q, *restrict r = it->r;
  const bool first = it->first;
  for (size_t i = 0; i < size; i++) {
    if (!first)
      p[i] = z[i] + beta * p[i];
    x[i] += alpha * p[i];
  }
  for (size_t i = 0; !last && i < size; i++) {
    if (!first)
      q[i] = w[i] + beta * q[i];
    r[i] -= alpha * q[i] + mean;
  }
  it->p_integral = it->sums[Z_INTEGRAL] + beta * it->p_integral;
  it->x_integral += alpha * it->p_integral;
}

static void iterate(FlexibleIteration *it, const Goal *goal, double target, Vec *solution,
                    Outcome *outcome) {
  Vec *z = it->z, *w = it->w;
  const double *sums = it->sums;
  bool done = goal_reached(goal, target, outcome);
  for (it->first = true; !done; it->first = false) {
    it->z = it->first ? it->p : z;
    it->w = it->first ? it->q : w;
    explore(it, outcome->final);
    const double square = fabs(sums[RR] - residual_mean(it) * sums[R_TOTAL]);
    outcome->final = sqrt(square);
    if (goal_reached(goal, target, outcome))
      return;
    it->direction = direction_next(it->direction, sums);
    const double change = it->direction.change;
    const bool finite = isfinite(sums[ZW] + sums[RZ]);
    if (!finite || it->direction.energy <= 0 || sums[RZ] <= 0) {
      outcome->reason = finite ? STOP_BREAKDOWN : STOP_NOT_FINITE;
      return;
    }
    // A predicted square is the difference of larger ones, and no better than their round-off.
    outcome->final = sqrt(isfinite(change) ? fmax(square + change, NOISE * square) : INFINITY);
    if (it->solver->residuals)
      it->solver->residuals[outcome->iterations] = outcome->final;
    outcome->iterations++;
    done = goal_reached(goal, target, outcome);
    advance(it, done, solution);
  }
}

// Sums before the first iteration. m holds the nodes' masses.
typedef struct {
  double rr, right, r_total, rm, mm, x_integral;
} StartSums;

// Takes a uniform source off the residual so that its entries add up to zero, and returns its norm.
// Completes the sums, of which this rank's `right` is given.
static double make_solvable(const FlexibleIteration *it, const Vec *solution, StartSums *sums) {
  const Space *space = it->space;
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    const Metrics determinants = geometry_determinants(space, batch);
    const Vec *r = it->r + (size_t)batch * it->length;
    Vec rr = {0}, total = {0}, rm = {0}, mm = {0};
    for (int i = 0; i < it->length; i++) {
      const Vec mass = geometry_mass(space, determinants, i);
      rr += r[i] * r[i];
      total += r[i];
      rm += r[i] * mass;
      mm += mass * mass;
    }
    sums->rr += pack_sum(space, batch, rr);
    sums->r_total += pack_sum(space, batch, total);
    sums->rm += pack_sum(space, batch, rm);
    sums->mm += pack_sum(space, batch, mm);
    sums->x_integral += batch_integral(space, batch, solution + (size_t)batch * it->length);
  }
  reduction_sum(space->mesh->comm, sizeof *sums / sizeof(double), (double *)sums);
  const double source = sums->r_total / space->volume;
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    const Metrics determinants = geometry_determinants(space, batch);
    Vec *restrict r = it->r + (size_t)batch * it->length;
    for (int i = 0; i < it->length; i++)
      r[i] -= source * geometry_mass(space, determinants, i);
  }
  return sqrt(fabs(sums->rr - source * (2 * sums->rm - source * sums->mm)));
}

// Sets r. Returns its norm, and that of the data from which it came.
static double start(FlexibleIteration *it, SystemPass pass, double *data) {
  system_pass(&pass);
  if (!it->solver->singular) {
    reduction_sum(it->space->mesh->comm, 2, pass.squares);
    *data = sqrt(pass.squares[1]);
    return sqrt(pass.squares[0]);
  }
  StartSums sums = {.right = pass.squares[1]};
  const double norm = make_solvable(it, pass.in, &sums);
  *data = sqrt(fmax(sums.right, sums.rr));
  it->x_integral = sums.x_integral;
  // If the source was nearly all of the residual, its round-off is a large part of what is left.
  return norm < 1e-4 * sqrt(sums.rr) ? make_solvable(it, pass.in, &(StartSums){0}) : norm;
}

Outcome flexible_solve_with(const Flexible *solver, bool robust, const Goal *goal, const Vec *right,
                            Vec *solution) {
  const System system = laplace_system(solver->laplace);
  const Space *space = system.space;
  const int length = system.components * space->nodes;
  const size_t size = (size_t)space->batch_count * length, distance = size | 1;
  size_t scratch =
      solver->sliding ? sliding_prepare(solver->sliding, solver->cycles[0]->setup.mass, robust) : 0;
  for (int c = 0; c < system.components; c++) {
    const size_t needed = cycles_prepare(solver->cycles[c], robust);
    scratch = needed > scratch ? needed : scratch;
  }
  Vec *fields =
      workspace_borrow(solver->workspace, 4 * distance + (scratch > size ? scratch : size));
  FlexibleIteration it = {.solver = solver,
                          .space = space,
                          .kernels = system.full,
                          .length = length,
                          .robust = robust,
                          .r = fields,
                          .z = fields + distance,
                          .p = fields + 2 * distance,
                          .q = fields + 3 * distance,
                          .w = fields + 4 * distance,
                          .scratch = fields + 4 * distance};
  double data;
  const double initial =
      start(&it, (SystemPass){.system = &system, .in = solution, .right.field = right, .out = it.r},
            &data);
  Outcome outcome = {.initial = initial, .final = initial};
  iterate(&it, goal, goal_target(goal, data, initial), solution, &outcome);
  const double mean = it.x_integral / space->volume;
  for (size_t i = 0; solver->singular && i < size; i++)
    solution[i] -= mean;
  return outcome;
}

Outcome flexible_solve(const Flexible *solver, const Goal *goal, const Vec *right, Vec *solution) {
  if (solver->cycles[0]->thin)
    return flexible_solve_with(solver, true, goal, right, solution);
  const Goal first = goal_attempt(goal);
  const Outcome attempt = flexible_solve_with(solver, false, &first, right, solution);
  if (!goal_stalled(goal, &attempt))
    return attempt;
  const Goal remainder = goal_remainder(goal, &attempt);
  return outcome_join(&attempt, flexible_solve_with(solver, true, &remainder, right, solution));
}
