#define WHORL_SINGLE
#include "engine/solvers/multigrid/multigrid.h"

#include <string.h>

#include "base/memory.h"
#include "engine/solvers/multigrid/coarse.h"
#include "engine/solvers/multigrid/h_transfer.h"
#include "engine/solvers/multigrid/lanczos.h"

enum { MAX_LEVELS = 32 };

// An eigenvalue above a smoother's range would be amplified, and estimates fall short.
static const double MARGIN = 1.06;

// Jacobi's largest eigenvalue at degree 1 is 1.5 on cubes, and grows with their distortion and with
// the mass term. Up to this, which an aspect ratio of 1.25 reaches, it smooths as well as Schwarz.
static const double JACOBI_LIMIT = 2;

// The smoothing steps before and after, by strength: on the discontinuous level, the first
// continuous one, those of lower degree, and those of degree 1.
static const int STEPS[STRENGTHS][4] = {{2, 1, 1, 1}, {2, 2, 2, 2}, {2, 3, 3, 4},  {3, 3, 3, 4},
                                        {3, 4, 4, 6}, {4, 5, 6, 8}, {6, 8, 10, 12}};

// A level, with whatever was made for it.
typedef struct {
  Level *level;
  Coefficients *coefficients;
  Space *space;
  Mesh *mesh;
  HTransfer *transfer; // from the level above, if that has a finer mesh
} OwnedLevel;

struct Multigrid {
  Workspace *workspace;
  CoarsePolicy policy;
  Factors factors; // in the space's unit of length
  bool has_dirichlet;
  CycleSetting cycle;
  int count;
  OwnedLevel stages[MAX_LEVELS];
  Coarse *coarse;
};

CoarsePolicy multigrid_default_policy(void) {
  return (CoarsePolicy){.coarse_enough = 1000, .largest_direct = 5000, .large = COARSE_AMG};
}

static Level *coarsest(const Multigrid *multigrid) {
  return multigrid->stages[multigrid->count - 1].level;
}

static GlobalIndex coarsest_nodes(const Multigrid *multigrid) {
  return coarsest(multigrid)->assembly->numbering->global_count;
}

static void add_levels(Multigrid *multigrid, const MultigridSetup *setup) {
  const Space *space = setup->laplace->space;
  LevelSetup level = {setup->laplace->single_terms, setup->conditions, &multigrid->factors,
                      setup->workspace->single_plan};
  multigrid->stages[multigrid->count++].level = level_create(&level);
  level.plan = NULL;
  multigrid->stages[multigrid->count++].level = level_create(&level);
  for (int n = space->n; n > 2;) {
    OwnedLevel *stage = &multigrid->stages[multigrid->count++];
    n = COARSER_POINTS(n);
    level.coefficients = stage->coefficients = coefficients_create_single(space, n, false, true);
    stage->level = level_create(&level);
  }
  while (coarsest_nodes(multigrid) > setup->policy.coarse_enough) {
    const Level *fine = coarsest(multigrid);
    Mesh *mesh = mesh_coarsen(fine->space->mesh);
    if (!mesh)
      break;
    OwnedLevel *stage = &multigrid->stages[multigrid->count++];
    stage->mesh = mesh;
    stage->space = space_create(mesh, 1);
    stage->space->unit = space->unit;
    level.coefficients = stage->coefficients =
        coefficients_create_single(stage->space, 2, false, true);
    stage->level = level_create(&level);
    stage->transfer = h_transfer_create(fine, stage->level);
  }
}

// All levels share their `step` and `work`. Odd distances spread the fields over the cache sets.
size_t multigrid_scratch(const Multigrid *multigrid) {
  size_t length = 2 * (multigrid->stages[0].level->size | 1);
  for (int i = 0; i < multigrid->count; i++)
    length += 2 * (multigrid->stages[i].level->size | 1);
  return length;
}

static void place_fields(const Multigrid *multigrid, Vec *scratch) {
  Pack *step = (Pack *)scratch, *work = step + (multigrid->stages[0].level->size | 1);
  Pack *next = work + (multigrid->stages[0].level->size | 1);
  for (int i = 0; i < multigrid->count; i++) {
    Level *level = multigrid->stages[i].level;
    level->step = step;
    level->work = work;
    level->right = next;
    level->solution = next + (level->size | 1);
    next += 2 * (level->size | 1);
  }
}

void multigrid_set_cycle(Multigrid *multigrid, CycleSetting cycle) {
  multigrid->cycle = cycle;
  for (int i = 0; i < multigrid->count; i++) {
    Level *level = multigrid->stages[i].level;
    const int steps = STEPS[cycle.strength][i < 2 ? i : level->nodes > CORNERS ? 2 : 3];
    level->smoother.steps = level->jacobi ? steps - steps / 4 : steps;
    // Fits to measured optima. Few steps cannot damp a wide range.
    level->smoother.range = i == 0 ? fmin(cycle.width * (2.5 + 0.5 * steps), steps * (steps + 2))
                                   : fmin(cycle.width * (2 + 1.3 * steps), steps * (2 * steps + 1));
  }
}

void multigrid_set_strength(Multigrid *multigrid, int strength) {
  multigrid->cycle.strength = strength;
  multigrid_set_cycle(multigrid, multigrid->cycle);
}

double multigrid_work(const Multigrid *multigrid) {
  const Space *space = multigrid->stages[0].level->space;
  const double nodes = space->nodes * (double)space->mesh->global_count;
  // The outer iteration and the transfers come first.
  double work = 1.8 + multigrid->stages[0].level->smoother.steps;
  for (int i = 1; i + 1 < multigrid->count; i++) {
    const Level *level = multigrid->stages[i].level;
    work += 0.9 * level->smoother.steps * level->nodes * (double)level->space->mesh->global_count /
            nodes;
  }
  return coarse_method(multigrid->coarse) == COARSE_DIRECT
             ? work
             : work + 80.0 * coarsest(multigrid)->space->mesh->global_count / nodes;
}

// Chooses a level's preconditioner, and returns its largest eigenvalue.
static double fit_preconditioner(Level *level, bool may_be_jacobi) {
  if (may_be_jacobi) {
    level_set_jacobi(level, true);
    const double largest = lanczos_largest(level);
    if (largest <= JACOBI_LIMIT)
      return largest;
    level_set_jacobi(level, false);
  }
  return lanczos_largest(level);
}

static void tune(Multigrid *multigrid) {
  place_fields(multigrid, workspace_borrow(multigrid->workspace, multigrid_scratch(multigrid)));
  for (int i = 0; i + 1 < multigrid->count; i++) {
    Level *level = multigrid->stages[i].level;
    level->smoother.largest = MARGIN * fit_preconditioner(level, i > 1 && level->nodes == CORNERS);
  }
  multigrid_set_cycle(multigrid, multigrid->cycle);
  const bool small = coarsest_nodes(multigrid) <= multigrid->policy.largest_direct;
  coarse_destroy(multigrid->coarse);
  multigrid->coarse =
      coarse_create(coarsest(multigrid), small ? COARSE_DIRECT : multigrid->policy.large,
                    !multigrid->has_dirichlet && multigrid->factors.mass == 0);
}

Multigrid *multigrid_create(const MultigridSetup *setup) {
  const Mesh *mesh = setup->laplace->space->mesh;
  Multigrid *multigrid = NEW(Multigrid, 1);
  multigrid->workspace = setup->workspace;
  multigrid->policy = setup->policy;
  multigrid->factors = (Factors){setup->mass * pow(setup->laplace->space->unit, 2), 1};
  multigrid->has_dirichlet = conditions_hold(mesh, setup->conditions);
  add_levels(multigrid, setup);
  multigrid->cycle = (CycleSetting){.strength = 2, .width = 2};
  tune(multigrid);
  return multigrid;
}

void multigrid_destroy(Multigrid *multigrid) {
  if (!multigrid)
    return;
  coarse_destroy(multigrid->coarse);
  for (int i = multigrid->count - 1; i >= 0; i--) {
    OwnedLevel *stage = &multigrid->stages[i];
    h_transfer_destroy(stage->transfer);
    level_destroy(stage->level);
    coefficients_destroy(stage->coefficients);
    space_destroy(stage->space);
    mesh_destroy(stage->mesh);
  }
  free(multigrid);
}

void multigrid_set_mass(Multigrid *multigrid, double mass) {
  mass *= pow(coarsest(multigrid)->space->unit, 2);
  if (mass == multigrid->factors.mass)
    return;
  multigrid->factors.mass = mass;
  tune(multigrid);
}

MultigridShape multigrid_shape(const Multigrid *multigrid) {
  return (MultigridShape){multigrid->count, coarse_method(multigrid->coarse)};
}

// These two lead between levels on one mesh. Their context is the finer level's stage.
static void restrict_batch(const void *context, LocalIndex batch, Pack *residual) {
  const OwnedLevel *stage = context;
  const Level *fine = stage[0].level, *coarse = stage[1].level;
  Pack *right = level_batch(coarse, coarse->right, batch);
  if (coarse->nodes == fine->nodes)
    memcpy(right, residual, (size_t)fine->nodes * sizeof *right);
  else
    fine->kernels->refine(fine->coefficients->tables, true, residual, fine->cell + fine->nodes,
                          right);
}

static void prolong(const OwnedLevel *stage) {
  const Level *fine = stage[0].level, *coarse = stage[1].level;
  if (coarse->nodes == fine->nodes) {
    for (size_t i = 0; i < fine->size; i++)
      fine->solution[i] += coarse->solution[i];
    return;
  }
  for (LocalIndex batch = 0; batch < fine->batch_count; batch++)
    fine->kernels->refine(fine->coefficients->tables, false,
                          level_batch(coarse, coarse->solution, batch), fine->cell,
                          level_batch(fine, fine->solution, batch));
}

static void run_cycle(const Multigrid *multigrid) {
  const OwnedLevel *last = &multigrid->stages[multigrid->count - 1];
  for (const OwnedLevel *stage = multigrid->stages; stage < last; stage++) {
    level_smooth(stage->level, true);
    if (stage[1].transfer)
      h_transfer_restrict(stage[1].transfer);
    else
      level_residual(stage->level, restrict_batch, stage);
  }
  coarse_solve(multigrid->coarse, multigrid->cycle.exact ? 1e-4 : 2e-2);
  for (int i = multigrid->count - 2; i >= 0; i--) {
    const OwnedLevel *stage = &multigrid->stages[i];
    if (stage[1].transfer)
      h_transfer_prolong(stage[1].transfer);
    else
      prolong(stage);
    level_smooth(stage->level, false);
  }
}

// Continuous levels leave the spare lanes out.
static void copy_to_spare_lanes(const Level *level) {
  const int live = level->space->mesh->cell_count % PACK_LANES;
  for (int i = 0; live > 0 && i < level->nodes; i++) {
    Pack *value = level_batch(level, level->solution, level->batch_count - 1) + i;
    for (int lane = live; lane < PACK_LANES; lane++)
      (*value)[lane] = (*value)[live - 1];
  }
}

void multigrid_cycle(Multigrid *multigrid, const CycleFields *fields, Vec *scratch) {
  const Level *level = multigrid->stages[0].level;
  const double magnitude = fields->magnitude,
               scale = magnitude / space_unit_stiffness(level->space);
  place_fields(multigrid, scratch);
  for (LocalIndex batch = 0; batch < level->batch_count; batch++)
    pack_load(level->space, batch, fields->in, fields->stride, level->nodes, 1 / magnitude,
              level_batch(level, level->right, batch));
  run_cycle(multigrid);
  copy_to_spare_lanes(level);
  for (LocalIndex batch = 0; batch < level->space->batch_count; batch++) {
    const Pack *solution = level_batch(level, level->solution, batch / PACK_SPAN);
    Vec *restrict out = fields->out + batch * fields->stride;
    for (int i = 0; i < level->nodes; i++)
      out[i] = scale * pack_part(solution[i], batch % PACK_SPAN);
  }
}
