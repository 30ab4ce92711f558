#define WHORL_SINGLE
#include "engine/solvers/multigrid/level.h"

#include "base/memory.h"

Level *level_create(const LevelSetup *setup) {
  const Coefficients *coefficients = setup->coefficients;
  const int n = coefficients->tables->n;
  Level *level = NEW(Level, 1);
  *level = (Level){.space = coefficients->space,
                   .coefficients = coefficients,
                   .kernels = kernels_for_single(n),
                   .factors = setup->factors,
                   .nodes = cell_points(n),
                   .batch_count = coefficients->batch_count,
                   .size = (size_t)coefficients->batch_count * cell_points(n),
                   .plan = setup->plan};
  if (setup->plan) {
    level->sip = sip_create_single(coefficients, 1, setup->conditions, NULL, setup->factors);
    level->modes = inverses_discontinuous(coefficients, setup->conditions);
  } else {
    level->assembly = gather_scatter_create(level->space, n, setup->conditions);
    level->modes = inverses_continuous(coefficients, setup->conditions);
  }
  level->cell = NEW(Pack, level->nodes + kernels_work(n));
  return level;
}

void level_destroy(Level *level) {
  sip_destroy(level->sip);
  gather_scatter_destroy(level->assembly);
  inverses_destroy(&level->modes);
  free(level->jacobi);
  free(level->cell);
  free(level);
}

static void invert(const Level *level, LocalIndex batch, const Pack *in, Pack *out) {
  const Tables *tables = level->coefficients->tables;
  const CellInverse inverse = {tables, inverses_at(&level->modes, batch),
                               (float)level->factors->mass, (float)level->factors->diffusion};
  level->kernels->invert(&inverse, in, out);
}

static void convert(const Level *level, bool transposed, const Pack *in, Pack *out) {
  level->kernels->convert(level->coefficients->tables, transposed, in, out);
}

static void apply_volume(const Level *level, LocalIndex batch, const Pack *in, Pack *out) {
  Cell cell;
  cell_start(&cell, level->coefficients, batch, level->factors, level->cell + level->nodes);
  level->kernels->volume(&cell, level_batch(level, in, batch), out);
}

void level_set_jacobi(Level *level, bool wanted) {
  free(level->jacobi);
  level->jacobi = wanted ? NEW(Pack, level->size) : NULL;
  if (!wanted)
    return;
  for (LocalIndex batch = 0; batch < level->batch_count; batch++)
    for (int node = 0; node < level->nodes; node++) {
      Pack *shape = level_batch(level, level->work, batch);
      for (int i = 0; i < level->nodes; i++)
        shape[i] = (Pack){0} + (float)(i == node);
      convert(level, false, shape, shape);
      apply_volume(level, batch, level->work, level->cell);
      convert(level, true, level->cell, level->cell);
      level_batch(level, level->jacobi, batch)[node] = level->cell[node];
    }
  gather_scatter_sum(level->assembly, level->jacobi);
  float *values = (float *)level->jacobi;
  for (size_t i = 0; i < level->size * PACK_LANES; i++)
    values[i] = values[i] > 0 ? 1 / values[i] : 0;
}

// Jacobi or overlapping Schwarz, from each cell's share of a residual to a continuous correction,
// both at the Gauss-Lobatto points.
static void correct_continuous(const Level *level, Pack *field) {
  gather_scatter_sum(level->assembly, field);
  if (level->jacobi) {
    for (size_t i = 0; i < level->size; i++)
      field[i] *= level->jacobi[i];
    return;
  }
  for (LocalIndex batch = 0; batch < level->batch_count; batch++)
    invert(level, batch, level_batch(level, field, batch), level_batch(level, field, batch));
  gather_scatter_sum(level->assembly, field);
}

void level_precondition(const Level *level, const Pack *in, Pack *out) {
  for (LocalIndex batch = 0; batch < level->batch_count; batch++)
    if (level->assembly)
      convert(level, true, level_batch(level, in, batch), level_batch(level, out, batch));
    else
      invert(level, batch, level_batch(level, in, batch), level_batch(level, out, batch));
  if (!level->assembly)
    return;
  correct_continuous(level, out);
  for (LocalIndex batch = 0; batch < level->batch_count; batch++)
    convert(level, false, level_batch(level, out, batch), level_batch(level, out, batch));
}

// A pass of the operator, whose product goes to `out`, or else to `use` as a residual.
typedef struct {
  const Level *level;
  CellKernels kernels;
  const Pack *in;
  Pack *out;
  ResidualUse *use;
  const void *context;
} LevelPass;

static void subtract_from_right(const Level *level, LocalIndex batch) {
  const Pack *right = level_batch(level, level->right, batch);
  Pack *restrict cell = level->cell;
  for (int i = 0; i < level->nodes; i++)
    cell[i] = right[i] - cell[i];
}

static void publish(void *context, LocalIndex batch, int face, void *record) {
  const LevelPass *pass = context;
  pass->kernels.publish(pass->kernels.context, batch, face,
                        level_batch(pass->level, pass->in, batch), record);
}

static Pack *product_of(const LevelPass *pass, LocalIndex batch) {
  return pass->use ? pass->level->cell : level_batch(pass->level, pass->out, batch);
}

static void use_product(const LevelPass *pass, LocalIndex batch) {
  if (!pass->use)
    return;
  subtract_from_right(pass->level, batch);
  pass->use(pass->context, batch, pass->level->cell);
}

static void visit(void *context, LocalIndex batch, const Traces *traces) {
  const LevelPass *pass = context;
  pass->kernels.apply(pass->kernels.context, batch, traces,
                      level_batch(pass->level, pass->in, batch), product_of(pass, batch));
  use_product(pass, batch);
}

static void run_pass(LevelPass pass) {
  const Level *level = pass.level;
  if (level->assembly) {
    for (LocalIndex batch = 0; batch < level->batch_count; batch++) {
      apply_volume(level, batch, pass.in, product_of(&pass, batch));
      use_product(&pass, batch);
    }
    return;
  }
  pass.kernels = sip_kernels_single(level->sip);
  const TraceHooks hooks = {pass.kernels.points, pass.kernels.fields, NULL, publish, visit};
  traces_pass(level->plan, &hooks, &pass);
}

void level_apply(const Level *level, const Pack *in, Pack *out) {
  run_pass((LevelPass){.level = level, .in = in, .out = out});
}

void level_residual(const Level *level, ResidualUse *use, const void *context) {
  run_pass((LevelPass){.level = level, .in = level->solution, .use = use, .context = context});
}

// step = old * step + fresh * P residual; solution += step
typedef struct {
  const Level *level;
  int number;
  bool from_zero;
  float old, fresh;
  double ratio;
} ChebyshevStep;

static void step_advance(ChebyshevStep *step) {
  const Smoother *smoother = &step->level->smoother;
  const double centre = smoother->largest * (1 + 1 / smoother->range) / 2;
  const double radius = smoother->largest - centre, previous = step->ratio;
  step->number++;
  step->ratio = step->number == 1 ? radius / centre : 1 / (2 * centre / radius - previous);
  step->old = (float)(step->ratio * previous);
  step->fresh = (float)(step->number == 1 ? 1 / centre : 2 * step->ratio / radius);
}

static void step_take(const ChebyshevStep *step, LocalIndex batch,
                      const Pack *restrict correction) {
  const Level *level = step->level;
  Pack *restrict solution = level_batch(level, level->solution, batch);
  Pack *restrict previous = level_batch(level, level->step, batch);
  const float old = step->old, fresh = step->fresh;
  const bool first = step->number == 1, last = step->number == level->smoother.steps;
  const bool zero = first && step->from_zero;
  for (int i = 0; i < level->nodes; i++) {
    const Pack change = first ? fresh * correction[i] : old * previous[i] + fresh * correction[i];
    solution[i] = zero ? change : solution[i] + change;
    if (!last)
      previous[i] = change;
  }
}

static void relax_cell(const void *context, LocalIndex batch, Pack *residual) {
  const ChebyshevStep *step = context;
  invert(step->level, batch, residual, step->level->cell);
  step_take(step, batch, step->level->cell);
}

static void smooth_discontinuous(ChebyshevStep step) {
  const Level *level = step.level;
  while (step.number < level->smoother.steps) {
    step_advance(&step);
    if (step.number > 1 || !step.from_zero)
      level_residual(level, relax_cell, &step);
    else
      for (LocalIndex batch = 0; batch < level->batch_count; batch++)
        relax_cell(&step, batch, level_batch(level, level->right, batch));
  }
}

// A batch takes one step and starts the next while it is in cache.
static void smooth_continuous(ChebyshevStep step) {
  const Level *level = step.level;
  for (;;) {
    for (LocalIndex batch = 0; batch < level->batch_count; batch++) {
      Pack *work = level_batch(level, level->work, batch);
      if (step.number > 0) {
        convert(level, false, work, work);
        step_take(&step, batch, work);
      }
      if (step.number == 0 && step.from_zero) {
        convert(level, true, level_batch(level, level->right, batch), work);
      } else if (step.number < level->smoother.steps) {
        apply_volume(level, batch, level->solution, level->cell);
        subtract_from_right(level, batch);
        convert(level, true, level->cell, work);
      }
    }
    if (step.number == level->smoother.steps)
      return;
    correct_continuous(level, level->work);
    step_advance(&step);
  }
}

void level_smooth(const Level *level, bool from_zero) {
  const ChebyshevStep step = {.level = level, .from_zero = from_zero};
  if (level->assembly)
    smooth_continuous(step);
  else
    smooth_discontinuous(step);
}
