// The vector updates of a step wait for the next pass, so the last step needs none of them. In the
// first pass, z and w lie in the places of p and q. x lags p by one step, and begins with the
// third.
#include "engine/solvers/fused.h"

#include <float.h>
#include <string.h>

typedef struct {
  const Space *space;
  const CellKernels *kernels;
  int length; // of one batch
  Pack *r, *z, *p, *q, *w, *x;
  int steps; // taken so far
  SearchDirection direction, earlier;
  double sums[DIRECTION_SUMS];
} FusedIteration;

static Pack *preconditioned(const FusedIteration *it, LocalIndex batch) {
  return (it->steps == 0 ? it->p : it->z) + (size_t)batch * it->length;
}

KERNEL void update_batch(const FusedIteration *it, size_t start, int steps) {
  Pack *restrict r = it->r + start, *restrict p = it->p + start;
  Pack *restrict q = it->q + start, *restrict x = it->x + start;
  const Pack *z = it->z + start, *w = it->w + start;
  const Real alpha = (Real)it->direction.alpha, beta = (Real)it->direction.beta;
  const Real earlier = (Real)it->earlier.alpha;
  for (int i = 0; i < it->length; i++) {
    if (steps > 1) {
      x[i] = (steps > 2 ? x[i] : NOTHING) + earlier * p[i];
      p[i] = z[i] + beta * p[i];
      q[i] = w[i] + beta * q[i];
    }
    r[i] -= alpha * q[i];
  }
}

static void prepare(void *context, LocalIndex batch) {
  const FusedIteration *it = context;
  const size_t start = (size_t)batch * it->length;
  if (it->steps == 1)
    update_batch(it, start, 1);
  else if (it->steps == 2)
    update_batch(it, start, 2);
  else if (it->steps > 2)
    update_batch(it, start, 3);
  it->kernels->precondition(it->kernels->context, batch, it->r + start, preconditioned(it, batch));
}

static void publish(void *context, LocalIndex batch, int face, void *record) {
  const FusedIteration *it = context;
  it->kernels->publish(it->kernels->context, batch, face, preconditioned(it, batch), record);
}

static void visit(void *context, LocalIndex batch, const Traces *traces) {
  FusedIteration *it = context;
  const size_t start = (size_t)batch * it->length;
  Pack *w = (it->steps == 0 ? it->q : it->w) + start;
  const Pack *const rzwq[] = {it->r + start, preconditioned(it, batch), w, it->q + start};
  it->kernels->apply(it->kernels->context, batch, traces, rzwq[1], w);
  if (it->steps == 0)
    direction_add_products(it->space, batch, it->length, true, rzwq, it->sums);
  else
    direction_add_products(it->space, batch, it->length, false, rzwq, it->sums);
}

// Adds scale times the sum of all steps to the parts of a batch.
KERNEL void add_batch(const FusedIteration *it, LocalIndex batch, int steps, double scale,
                      const SolveTask *task) {
  const size_t start = (size_t)batch * it->length;
  const Pack *x = it->x + start, *p = it->p + start, *z = preconditioned(it, batch);
  const Real of_z = (Real)it->direction.alpha;
  const Real of_p = (Real)(it->earlier.alpha + it->direction.alpha * it->direction.beta);
  const bool both = pack_last(it->space, batch) > batch * PACK_SPAN;
  Vec *restrict solution = task->solution + start * PACK_SPAN;
  Vec *restrict tally = task->tally ? task->tally + start * PACK_SPAN : NULL;
  for (int i = 0; i < it->length; i++) {
    const Pack sum = (steps > 1 ? x[i] : NOTHING) + (steps ? of_p * p[i] : NOTHING) + of_z * z[i];
    UNROLL
    for (int part = 0; part < PACK_SPAN; part++) {
      if (part && !both)
        break;
      const Vec change = scale * pack_part(sum, part);
      solution[part * it->length + i] += change;
      if (tally)
        tally[part * it->length + i] += change;
    }
  }
}

static void add_correction(const FusedIteration *it, double scale, const SolveTask *task) {
  for (LocalIndex batch = 0; batch < pack_count(it->space); batch++)
    if (it->steps == 0)
      add_batch(it, batch, 0, scale, task);
    else if (it->steps == 1)
      add_batch(it, batch, 1, scale, task);
    else
      add_batch(it, batch, 2, scale, task);
}

static FusedIteration iteration_start(const Correction *correction) {
  const System *system = correction->system;
  const int length = system->components * system->space->nodes;
  const size_t size = (size_t)pack_count(system->space) * length;
  Pack *fields = correction->fields;
  return (FusedIteration){.space = system->space,
                          .kernels = PACK_SPAN == 1 ? &system->full : &system->single,
                          .length = length,
                          .r = fields,
                          .z = fields + size,
                          .p = fields + 2 * size,
                          .q = fields + 3 * size,
                          .w = fields + 4 * size,
                          .x = fields + 5 * size};
}

static void run_pass(FusedIteration *it, FacePlan *plan) {
  const TraceHooks hooks = {it->kernels->points, it->kernels->fields, prepare, publish, visit};
  memset(it->sums, 0, sizeof it->sums);
  traces_pass(plan, &hooks, it);
}

void PRECISE(fused_begin)(Correction *correction) {
  FusedIteration it = iteration_start(correction);
  run_pass(&it, correction->plan);
  memcpy(correction->sums, it.sums, sizeof it.sums);
}

void PRECISE(fused_correct)(const Correction *correction, Outcome *outcome) {
  const double unit = 1 / correction->stored;
  // A predicted square is the difference of larger ones, and no better than their round-off.
  const double noise = 16 * (PACK_SPAN == 1 ? DBL_EPSILON : FLT_EPSILON);
  FusedIteration it = iteration_start(correction);
  const double *sums = memcpy(it.sums, correction->sums, sizeof it.sums);
  for (;;) {
    it.earlier = it.direction;
    it.direction = direction_next(it.earlier, sums);
    const double square = sums[RR] + it.direction.change;
    const bool broken = it.direction.energy <= 0 || sums[RZ] <= 0;
    if (broken || !isfinite(square)) {
      outcome->reason = broken ? STOP_BREAKDOWN : STOP_NOT_FINITE;
      return;
    }
    outcome->iterations++;
    outcome->final = unit * sqrt(fmax(square, noise * sums[RR]));
    if (goal_reached(correction->goal, correction->target, outcome))
      break;
    it.steps++;
    run_pass(&it, correction->plan);
    reduction_sum(it.space->mesh->comm, DIRECTION_SUMS, it.sums);
  }
  add_correction(&it, PACK_SPAN == 1 ? unit : unit / correction->system->single_scale,
                 correction->task);
}
