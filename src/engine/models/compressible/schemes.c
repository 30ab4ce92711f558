#include "engine/models/compressible/schemes.h"

#include <string.h>

#include "engine/models/compressible/tableaus.h"

// D <- a D + dt L,  U <- U + b D
static void from_increments(const Tableau *tableau, Scheme *scheme) {
  for (int i = 0; i < tableau->stages; i++) {
    const TableauRow *row = &tableau->rows[i];
    scheme->stages[i] = (RungeKuttaStage){
        .count = 1, .assignments = {{0, {row->a, 0, 1}}}, .next = {.kept = row->b, .state = 1}};
  }
}

// S <- S + b dt L,  U <- S + (a - b) dt L, where the sum S starts as U and ends as U
static void from_sums(const Tableau *tableau, Scheme *scheme) {
  for (int i = 0; i < tableau->stages; i++) {
    const TableauRow *row = &tableau->rows[i];
    const bool last = i + 1 == tableau->stages;
    scheme->stages[i] = (RungeKuttaStage){.count = 1,
                                          .assignments = {{0, {i > 0, i == 0, row->b}}},
                                          .next = {.kept = 1, .slope = last ? 0 : row->a - row->b}};
  }
}

// Register i - 2 collects the terms of stage i; stage 1 has a single term and needs none. Rows come
// by source, and with the nearest target last.
static void from_shu_osher(const Tableau *tableau, Scheme *scheme) {
  bool started[MAX_STAGES + 1] = {false};
  for (const TableauRow *row = tableau->rows; row->to > 0; row++) {
    RungeKuttaStage *stage = &scheme->stages[row->from];
    const Blend blend = {started[row->to], row->a, row->b};
    started[row->to] = true;
    if (row->to == 1) {
      stage->next = blend;
      continue;
    }
    stage->assignments[stage->count++] = (Assignment){row->to - 2, blend};
    stage->next = (Blend){.kept = 1};
  }
  scheme->register_count = tableau->stages - 1;
}

// A number for each stage.
typedef struct {
  double at[MAX_STAGES];
} Staged;

// What each stage takes for U, from U = 0 with these slopes and a step of 1.
static Staged integral(const Scheme *scheme, Staged slopes) {
  Vec state = {0}, registers[MAX_REGISTERS] = {{0}};
  StageFields fields = {.state = &state, .length = 1};
  for (int r = 0; r < MAX_REGISTERS; r++)
    fields.registers[r] = &registers[r];
  Staged values = {0};
  for (int i = 0; i < scheme->stage_count; i++) {
    values.at[i] = state[0];
    stage_apply(&scheme->stages[i], 1, (Vec[]){vec_all(slopes.at[i])}, &fields);
  }
  return values;
}

static Staged ones(const Scheme *scheme) {
  Staged result = {0};
  for (int i = 0; i < scheme->stage_count; i++)
    result.at[i] = 1;
  return result;
}

static Staged product(Staged a, Staged b) {
  for (int i = 0; i < MAX_STAGES; i++)
    a.at[i] *= b.at[i];
  return a;
}

static double dot(Staged a, Staged b) {
  double sum = 0;
  for (int i = 0; i < MAX_STAGES; i++)
    sum += a.at[i] * b.at[i];
  return sum;
}

// Takes away its parts along some others, which are orthogonal.
static Staged orthogonal_to(const Staged *others, int count, Staged a) {
  for (int k = 0; k < count; k++) {
    const double share = dot(a, others[k]) / dot(others[k], others[k]);
    for (int i = 0; i < MAX_STAGES; i++)
      a.at[i] -= share * others[k].at[i];
  }
  return a;
}

// The weights of the stages' slopes in the error. At order p, they are the smallest ones that
// vanish on each of Butcher's trees with fewer than p nodes, and give a linear problem the term of
// order p in its Taylor series.
static Staged error_weights(const Scheme *scheme) {
  static const int below_order[] = {[2] = 1, [3] = 2, [4] = 4, [5] = 8};
  const Staged c = integral(scheme, ones(scheme)), cc = product(c, c), ac = integral(scheme, c);
  Staged trees[] = {
      ones(scheme),        c, cc, ac, product(c, cc), product(c, ac), integral(scheme, cc),
      integral(scheme, ac)};
  const int count = below_order[scheme->order];
  for (int k = 1; k < count; k++)
    trees[k] = orthogonal_to(trees, k, trees[k]);
  Staged linear = ones(scheme);
  for (int k = 1; k < scheme->order; k++)
    linear = integral(scheme, linear);
  Staged weights = orthogonal_to(trees, count, linear);
  const double scale = dot(weights, weights) * tgamma(scheme->order + 1);
  for (int i = 0; i < MAX_STAGES; i++)
    weights.at[i] /= scale;
  return weights;
}

void scheme_embed(Scheme *scheme) {
  const Staged weights = error_weights(scheme);
  for (int i = 0; i < scheme->stage_count; i++) {
    RungeKuttaStage *stage = &scheme->stages[i];
    memmove(stage->assignments + 1, stage->assignments, stage->count++ * sizeof(Assignment));
    stage->assignments[0] = (Assignment){scheme->register_count, {i > 0, 0, weights.at[i]}};
  }
  scheme->register_count++;
}

Scheme scheme_create(SchemeKind kind) {
  const Tableau *tableau = &tableaus[kind];
  Scheme scheme = {.order = tableau->order,
                   .stage_count = tableau->stages,
                   .register_count = 1,
                   .courant = tableau->courant,
                   .diffusion = tableau->diffusion};
  if (tableau->form == FORM_INCREMENTS)
    from_increments(tableau, &scheme);
  else if (tableau->form == FORM_SUMS)
    from_sums(tableau, &scheme);
  else
    from_shu_osher(tableau, &scheme);
  // A stage's time is its solution of dU/dt = 1.
  const Staged times = integral(&scheme, ones(&scheme));
  for (int i = 0; i < scheme.stage_count; i++)
    scheme.stages[i].time = times.at[i];
  return scheme;
}

KERNEL Vec blend_of(Blend blend, Vec kept, Vec state, Vec slope) {
  return blend.kept * kept + blend.state * state + blend.slope * slope;
}

void stage_apply(const RungeKuttaStage *stage, double step, const Vec *slope,
                 const StageFields *fields) {
  const int length = fields->length;
  Vec *restrict state = fields->state;
  Blend next = stage->next;
  next.slope *= step;
  for (int a = 0; a < stage->count; a++) {
    Vec *restrict target = fields->registers[stage->assignments[a].target];
    Blend blend = stage->assignments[a].blend;
    blend.slope *= step;
    // What an earlier step left must not reach even the sign of a zero, or a restart would differ.
    if (blend.kept == 0)
      memset(target, 0, length * sizeof *target);
    const bool last = a + 1 == stage->count;
    for (int i = 0; !last && i < length; i++)
      target[i] = blend_of(blend, target[i], state[i], slope[i]);
    for (int i = 0; last && i < length; i++) {
      const Vec present = state[i], change = slope[i];
      const Vec result = blend_of(blend, target[i], present, change);
      target[i] = result;
      state[i] = blend_of(next, result, present, change);
    }
  }
}
