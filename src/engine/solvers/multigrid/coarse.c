#define WHORL_SINGLE
#include "engine/solvers/multigrid/coarse.h"

#include <string.h>

#include "base/comm.h"
#include "base/memory.h"
#include "engine/solvers/multigrid/cholesky.h"
#include "engine/solvers/multigrid/funnel.h"
#include "engine/solvers/multigrid/lanczos.h"

struct Coarse {
  const Level *level;
  bool singular;
  CoarseMethod method;
  float (*copies)[VERTICES]; // of the nodes in each own cell, then in the rest of a funnel's
  Cholesky *cholesky;        // on rank 0
  Amg *amg;
  // The assembled system. A direct solve has all of it on rank 0, and nothing elsewhere.
  size_t cell_count;
  int count;
  double *values;    // [count]
  LocalIndex *nodes; // [cell_count][VERTICES] into values, or -1 for a node that is left out
};

static void factorise_on_first_rank(Coarse *coarse, const Element *own) {
  const Mesh *mesh = coarse->level->space->mesh;
  SCOPED Element *all =
      memcpy(NEW(Element, funnel_count(mesh)), own, mesh->cell_count * sizeof *own);
  funnel_gather(mesh, sizeof *all, all);
  if (comm_rank(mesh->comm) > 0)
    return;
  coarse->cell_count = (size_t)mesh->global_count;
  coarse->count = (int)coarse->level->assembly->numbering->global_count;
  coarse->cholesky = cholesky_create(all, (int)coarse->cell_count, coarse->count, coarse->singular);
  coarse->nodes = NEW(LocalIndex, coarse->cell_count * VERTICES);
  for (size_t i = 0; i < coarse->cell_count * VERTICES; i++)
    coarse->nodes[i] = (LocalIndex)all[i / VERTICES].nodes[i % VERTICES];
}

static void prepare_algebraic(Coarse *coarse, const Element *own) {
  const Mesh *mesh = coarse->level->space->mesh;
  const GatherScatter *assembly = coarse->level->assembly;
  const size_t length = (size_t)mesh->cell_count * VERTICES;
  coarse->amg = elements_amg(mesh, assembly, own, coarse->singular);
  coarse->method = coarse->amg ? COARSE_AMG : COARSE_CG;
  coarse->cell_count = (size_t)mesh->cell_count;
  coarse->count = assembly->numbering->count;
  coarse->nodes =
      memcpy(NEW(LocalIndex, length), assembly->numbering->cell_nodes, length * sizeof(LocalIndex));
}

Coarse *coarse_create(const Level *level, CoarseMethod method, bool singular) {
  const Space *space = level->space;
  Coarse *coarse = NEW(Coarse, 1);
  *coarse = (Coarse){.level = level, .singular = singular, .method = method};
  if (method == COARSE_CG)
    return coarse;
  const Factors factors = {level->factors->mass / space_unit_volume(space),
                           level->factors->diffusion / space_unit_stiffness(space)};
  Element *elements = elements_create(space, level->assembly, factors);
  if (method == COARSE_DIRECT)
    factorise_on_first_rank(coarse, elements);
  else
    prepare_algebraic(coarse, elements);
  free(elements);
  coarse->copies =
      memory_new(method == COARSE_DIRECT ? funnel_count(space->mesh) : coarse->cell_count,
                 sizeof *coarse->copies);
  coarse->values = NEW(double, coarse->count);
  return coarse;
}

void coarse_destroy(Coarse *coarse) {
  if (!coarse)
    return;
  cholesky_destroy(coarse->cholesky);
  amg_destroy(coarse->amg);
  free(coarse->copies);
  free(coarse->values);
  free(coarse->nodes);
  free(coarse);
}

CoarseMethod coarse_method(const Coarse *coarse) {
  return coarse->method;
}

static void cycle_owned(const Coarse *coarse) {
  const GatherScatter *assembly = coarse->level->assembly;
  numbering_sum(assembly->numbering, coarse->values);
  amg_cycle(coarse->amg, coarse->values);
  for (LocalIndex node = 0; node < coarse->count; node++)
    if (node >= assembly->numbering->owned_count || assembly->fixed[node])
      coarse->values[node] = 0;
  numbering_sum(assembly->numbering, coarse->values);
}

// Turns the copies from the cells' shares of a right side into a solution.
static void solve_copies(const Coarse *coarse) {
  float *copies = (float *)coarse->copies;
  memset(coarse->values, 0, (size_t)coarse->count * sizeof *coarse->values);
  for (size_t i = 0; i < coarse->cell_count * VERTICES; i++)
    if (coarse->nodes[i] >= 0)
      coarse->values[coarse->nodes[i]] += copies[i];
  if (coarse->cholesky)
    cholesky_solve(coarse->cholesky, coarse->values);
  else if (coarse->amg)
    cycle_owned(coarse);
  for (size_t i = 0; i < coarse->cell_count * VERTICES; i++)
    copies[i] = coarse->nodes[i] >= 0 ? (float)coarse->values[coarse->nodes[i]] : 0;
}

// The direct solver or one algebraic cycle, between the level's fields.
static void solve_assembled(const void *context, const Pack *in, Pack *out) {
  const Coarse *coarse = context;
  const Level *level = coarse->level;
  const Mesh *mesh = level->space->mesh;
  const LocalIndex *cells = level->space->cells;
  const Tables *tables = level->coefficients->tables;
  float *field = (float *)out;
  for (LocalIndex batch = 0; batch < level->batch_count; batch++)
    level->kernels->convert(tables, true, in + batch * VERTICES, out + batch * VERTICES);
  for (LocalIndex place = 0; place < mesh->cell_count; place++)
    for (int v = 0; v < VERTICES; v++)
      coarse->copies[cells[place]][v] = field[gather_scatter_offset(place, VERTICES, v)];
  if (coarse->method == COARSE_DIRECT)
    funnel_gather(mesh, sizeof *coarse->copies, coarse->copies);
  solve_copies(coarse);
  if (coarse->method == COARSE_DIRECT)
    funnel_scatter(mesh, sizeof *coarse->copies, coarse->copies);
  for (LocalIndex place = 0; place < mesh->cell_count; place++)
    for (int v = 0; v < VERTICES; v++)
      field[gather_scatter_offset(place, VERTICES, v)] = coarse->copies[cells[place]][v];
  for (LocalIndex batch = 0; batch < level->batch_count; batch++)
    level->kernels->convert(tables, false, out + batch * VERTICES, out + batch * VERTICES);
}

// The round-off of finer levels leaves a part that no solution can balance.
static void remove_mean(const Level *level) {
  const Mesh *mesh = level->space->mesh;
  double total = 0;
  for (size_t i = 0; i < level->size; i++)
    total += pack_sum(level->space, (LocalIndex)(i / VERTICES), level->right[i]);
  reduction_sum(mesh->comm, 1, &total);
  const float mean = (float)(total / (double)(mesh->global_count * VERTICES));
  for (size_t i = 0; i < level->size; i++)
    level->right[i] -= mean;
}

void coarse_solve(const Coarse *coarse, double tolerance) {
  const Level *level = coarse->level;
  if (coarse->method == COARSE_DIRECT) {
    solve_assembled(coarse, level->right, level->solution);
    return;
  }
  if (coarse->singular)
    remove_mean(level);
  lanczos_solve(level, coarse->amg ? solve_assembled : NULL, coarse, tolerance);
}
