// Shock capturing after Hennemann, Rueda-Ramirez, Hindenlang and Gassner (2021). Each node owns a
// sub-cell as wide as its weight. Finite volumes on those share the cell's outer fluxes, so any
// blend with the split form is conservative.
#include <float.h>

#include "base/memory.h"
#include "engine/operators/gas/split/form.h"

// A smaller blend counts as none.
static const double LEAST_BLEND = 1e-3, MOST_BLEND = 0.5;

static double legendre(int degree, double x) {
  double before = 0, now = 1;
  for (int m = 0; m < degree; m++) {
    const double next = ((2 * m + 1) * (2 * x - 1) * now - m * before) / (m + 1);
    before = now;
    now = next;
  }
  return now;
}

void split_prepare_indicator(SplitForm *self) {
  const Rule *rule = self->own->from;
  const int n = rule->count, width = (n + 1) / 2;
  int degrees[MAX_NODES] = {0};
  for (int m = 0; m < n; m++) {
    double norm = 0, *row = (m % 2 ? self->legendre.vectors.odd : self->legendre.vectors.even);
    for (int j = 0; j < n; j++)
      norm += rule->weights[j] * pow(legendre(m, rule->points[j]), 2);
    for (int j = 0; j < width; j++)
      row[m / 2 * width + j] =
          rule->weights[j] * legendre(m, rule->points[j]) / (norm * sqrt(2 * m + 1));
    degrees[m % 2 ? n - 1 - m / 2 : m / 2] = m;
  }
  self->threshold = 0.5 * pow(10, -1.8 * pow(n, 0.25));
  self->tiers = NEW(uint8_t, self->space->nodes);
  for (int i = 0; i < self->space->nodes; i++)
    for (int d = 0, rest = i; d < DIM; d++, rest /= n) {
      // A mean or a slope alone is no sign of a shock.
      const int degree = degrees[rest % n],
                tier = degree == n - 1 ? 2 : degree == n - 2 && degree > 1;
      self->tiers[i] = tier > self->tiers[i] ? tier : self->tiers[i];
    }
}

// Ducros's sensor for a whole cell: the share of (div u)^2 in its sum with (curl u)^2, or 1 where
// both are round-off. Vortices that the mesh cannot resolve are as rough as shocks, but need no
// finite volumes.
static Vec compression_share(const SplitForm *self, LocalIndex batch, const Vec *state) {
  const int nodes = self->space->nodes;
  const Metrics metrics = metrics_in(self->metrics, batch);
  Diffusing *velocity = self->diffusing, *slopes = velocity + nodes;
  for (int i = 0; i < nodes; i++) {
    const Vec volume = 1 / state[i];
    UNROLL
    for (int c = 0; c < DIFFUSING; c++)
      velocity[i][c] = c < 3 ? volume * state[(MOMENTUM + c) * nodes + i] : (Vec){0};
  }
  self->kernels->gradient(self->own, velocity, slopes);
  Vec compression = vec_all(DBL_MIN), rotation = {0};
  for (int i = 0; i < nodes; i++) {
    const SplitMetric *metric = metrics_at(metrics, i);
    Vec divergence = NOTHING, curl[3] = {NOTHING, NOTHING, NOTHING};
    UNROLL
    for (int d = 0; d < DIM; d++) {
      const Vec *row = metric->rows[d], *slope = slopes[d * nodes + i];
      divergence += vec_dot(row, slope);
      UNROLL
      for (int c = 0; c < 3; c++)
        curl[c] += row[(c + 1) % 3] * slope[(c + 2) % 3] - row[(c + 2) % 3] * slope[(c + 1) % 3];
    }
    const Vec weight = self->weights[i] * metric->inverse_determinant;
    const Vec noise =
        1e-20 * vec_dot(velocity[i], velocity[i]) * vec_dot(metric->rows[0], metric->rows[0]);
    compression += weight * (divergence * divergence + noise);
    rotation += weight * vec_dot(curl, curl);
  }
  return compression / (compression + rotation);
}

// From the share of the highest modes in the energy of density times pressure.
Vec split_blend(const SplitForm *self, LocalIndex batch, const Vec *state) {
  const int n = self->space->n, nodes = self->space->nodes;
  Vec *values = *self->diffusing, low = {0}, next = {0}, top = {0};
  for (int i = 0; i < nodes; i++) {
    const Vec *at = state + i;
    const Vec m[3] = {at[MOMENTUM * nodes], at[(MOMENTUM + 1) * nodes], at[(MOMENTUM + 2) * nodes]};
    values[i] = at[DENSITY] * at[ENERGY * nodes] - 0.5 * vec_dot(m, m);
  }
  self->kernels->to_modes(&self->legendre, n, values);
  for (int i = 0; i < nodes; i++)
    if (self->tiers[i] == 0)
      low += values[i] * values[i];
    else if (self->tiers[i] == 1)
      next += values[i] * values[i];
    else
      top += values[i] * values[i];
  const Vec excess = vec_max(top / (low + next + top), next / (low + next)) / self->threshold;
  Vec blend = {0};
  // A logistic curve, which is 1e-4 at zero and a half at the threshold.
  for (int lane = 0; lane < LANES; lane++)
    if (excess[lane] > 0.2)
      blend[lane] = 1 / (1 + exp(log(9999) * (1 - excess[lane])));
  if (vec_any(blend >= LEAST_BLEND)) {
    // Squared, it still gives a lone shock all, and turbulence that is merely compressible little.
    const Vec share = compression_share(self, batch, state);
    blend = vec_min(blend, vec_all(MOST_BLEND)) * share * share;
  }
  return vec_select(blend < LEAST_BLEND, (Vec){0}, blend);
}

// Density, velocity and pressure, halved as in a FluxNode.
typedef struct {
  Vec of[COMPONENTS];
} Primitives;

KERNEL Primitives primitives_of(const FluxNode *node) {
  return (Primitives){
      {node->density, node->velocity[0], node->velocity[1], node->velocity[2], node->pressure}};
}

// The smaller of two slopes that agree in sign, or zero.
KERNEL Vec minmod(Vec a, Vec b) {
  return vec_max(vec_min(a, b), vec_min(vec_max(a, b), (Vec){0}));
}

// At this distance from a node, on a line with the smaller of two slopes.
KERNEL GasState reconstruct(const Gas *gas, const FluxNode *node, const Primitives *slope,
                            const Primitives *other, double distance) {
  const Primitives own = primitives_of(node);
  Vec at[COMPONENTS];
  UNROLL
  for (int c = 0; c < COMPONENTS; c++)
    at[c] = 2 * (own.of[c] + distance * minmod(slope->of[c], other->of[c]));
  return gas_state_from_primitives(gas, at[DENSITY], at + MOMENTUM, at[ENERGY]);
}

// The border of two sub-cells lies between their nodes, and so do the states on it. Its normal is
// the one that the split form gives a uniform flow.
KERNEL void exchange(bool aligned, int d, const SplitBatch *batch, Vec share) {
  const SplitForm *form = batch->form;
  const Gas gas = form->op->gas;
  const Rule *rule = form->own->from;
  const int n = rule->count, stride = tensor_strides(n, d).normal;
  for (int line = 0; line < face_points(n); line++) {
    const int start = form->starts[d][line];
    // From each node to the next. The end nodes take the two slopes on their one side.
    Primitives padded[MAX_NODES + 1], *slopes = padded + 1;
    for (int i = 0, a = start; i < n - 1; i++, a += stride) {
      const Primitives from = primitives_of(&form->nodes[a]),
                       to = primitives_of(&form->nodes[a + stride]);
      const double scale = 1 / (rule->points[i + 1] - rule->points[i]);
      UNROLL
      for (int c = 0; c < COMPONENTS; c++)
        slopes[i].of[c] = scale * (to.of[c] - from.of[c]);
    }
    slopes[-1] = n > 2 ? slopes[1] : (Primitives){{{0}}};
    slopes[n - 1] = slopes[n - 3];
    const Vec weight = share * form->face_weights[line];
    Direction normal = split_row(split_metric(batch, start), aligned, d);
    double border = 0;
    for (int i = 0, a = start; i < n - 1; i++, a += stride) {
      for (int j = 0; !aligned && j < n; j++)
        normal = split_add_row(normal, vec_all(i + j == 0 ? -0.5 : form->skew[i][j] / 2),
                               split_metric(batch, start + j * stride)->rows[d]);
      border += rule->weights[i];
      const GasState left =
          reconstruct(&gas, &form->nodes[a], &slopes[i], &slopes[i - 1], border - rule->points[i]);
      const GasState right = reconstruct(&gas, &form->nodes[a + stride], &slopes[i], &slopes[i + 1],
                                         border - rule->points[i + 1]);
      Vec flux[COMPONENTS];
      numerical_flux_along(form->op->flux, &gas, &left, &right, normal, flux);
      UNROLL
      for (int c = 0; c < COMPONENTS; c++) {
        form->sums[a][c] -= weight * flux[c];
        form->sums[a + stride][c] += weight * flux[c];
      }
    }
  }
}

void split_subcells(const SplitBatch *batch, Vec share) {
  for (int d = 0; d < DIM; d++)
    WITH_DIRECTION(batch, d, exchange, batch, share);
}
