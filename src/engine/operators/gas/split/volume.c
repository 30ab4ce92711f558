// The terms of a split form within a cell.
#include "engine/operators/gas/split/form.h"

#include <string.h>

KERNEL void viscous_fluxes(bool aligned, bool entropy, const SplitBatch *batch) {
  const SplitForm *form = batch->form;
  const Gas gas = form->op->gas;
  const int nodes = form->space->nodes;
  Diffusing *variables = form->diffusing, *viscous = batch->viscous;
  for (int i = 0; i < nodes; i++) {
    const GasState s = gas_state_at(&gas, batch->state + i, nodes);
    diffusing_variables(&gas, &s, entropy, variables[i]);
  }
  form->kernels->gradient(form->own, variables, viscous);
  for (int i = 0; i < nodes; i++) {
    const SplitMetric *metric = split_metric(batch, i);
    const Vec internal = entropy ? -1 / variables[i][HEAT] : variables[i][HEAT];
    const Vec scale =
        form->weights[i] * gas_viscosity(&gas, internal) * metric->inverse_determinant;
    GasState s;
    UNROLL
    for (int c = 0; c < 3; c++)
      s.velocity[c] = entropy ? variables[i][c] * internal : variables[i][c];
    const Direction rows[3] = {split_row(metric, aligned, 0), split_row(metric, aligned, 1),
                               split_row(metric, aligned, DIM - 1)};
    Vec changes[DIM][DIFFUSING], flux[COMPONENTS];
    UNROLL
    for (int d = 0; d < DIM; d++)
      diffusing_chain_rule(s.velocity, internal, entropy, viscous[d * nodes + i], changes[d]);
    UNROLL
    for (int d = 0; d < DIM; d++) {
      viscous_flux_along(&gas, &s, DIM, rows, changes,
                         direction_scaled(split_row(metric, aligned, d), scale), flux);
      UNROLL
      for (int c = 0; c < DIFFUSING; c++)
        viscous[d * nodes + i][c] = flux[MOMENTUM + c];
    }
  }
}

void split_viscous_fluxes(const SplitBatch *batch) {
  if (split_is_aligned(batch))
    batch->form->entropy ? viscous_fluxes(true, true, batch) : viscous_fluxes(true, false, batch);
  else
    batch->form->entropy ? viscous_fluxes(false, true, batch) : viscous_fluxes(false, false, batch);
}

void split_load_nodes(const SplitBatch *batch) {
  const SplitForm *form = batch->form;
  const Gas gas = form->op->gas;
  for (int i = 0, nodes = form->space->nodes; i < nodes; i++) {
    const GasState s = gas_state_at(&gas, batch->state + i, nodes);
    flux_node_set(&gas, &s, form->entropy, &form->nodes[i]);
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      form->sums[i][c] = (Vec){0};
  }
}

KERNEL void fetch(Upcoming *upcoming) {
  const int length = upcoming->portion;
  if (upcoming->count == 0)
    return;
  const Vec *start = upcoming->runs[upcoming->count - 1].start;
  for (int i = 0; i < length; i += CACHE_LINE / sizeof(Vec))
    __builtin_prefetch(start + i, 0, 2);
  upcoming->runs[upcoming->count - 1].start += length;
  upcoming->count -= start + length >= upcoming->runs[upcoming->count - 1].end;
}

// The nodes of one line and their sums, each `stride` apart.
typedef struct {
  const FluxNode *nodes;
  Vec (*sums)[COMPONENTS];
  int stride;
} FluxLine;

// Each pair of a line's nodes exchanges its flux along the mean of their rows.
KERNEL void convect_line(bool aligned, int d, bool entropy, const SplitBatch *batch, int start,
                         FluxLine line, Vec weight, Upcoming *upcoming) {
  const SplitForm *form = batch->form;
  const int n = form->space->n, stride = tensor_strides(n, d).normal;
  const FluxNode *restrict nodes = line.nodes;
  Vec(*restrict sums)[COMPONENTS] = line.sums;
  for (int i = 0, a = 0; i < n - 1; i++, a += line.stride) {
    const Direction row =
        direction_scaled(split_row(split_metric(batch, start + i * stride), aligned, d), weight);
    fetch(upcoming);
    const FluxNode first = nodes[a];
    Vec sum[COMPONENTS];
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      sum[c] = sums[a][c];
    for (int j = i + 1, b = a + line.stride; j < n; j++, b += line.stride) {
      const Direction mean = direction_scaled(
          aligned ? row
                  : split_add_row(row, weight, split_metric(batch, start + j * stride)->rows[d]),
          vec_all(form->skew[i][j]));
      Vec flux[COMPONENTS];
      if (entropy)
        entropy_flux(&first, &nodes[b], mean, flux);
      else
        kinetic_energy_flux(&first, &nodes[b], mean, flux);
      UNROLL
      for (int c = 0; c < COMPONENTS; c++) {
        sum[c] -= flux[c];
        sums[b][c] += flux[c];
      }
    }
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      sums[a][c] = sum[c];
  }
}

KERNEL void convect(bool aligned, int d, bool entropy, const SplitBatch *batch, Vec share,
                    Upcoming *upcoming) {
  const SplitForm *form = batch->form;
  const int n = form->space->n, stride = tensor_strides(n, d).normal;
  // Many nodes that lie whole pages apart evict each other from the cache, so they are copied.
  const bool crowded = n >= 8 && stride * sizeof(FluxNode) % 4096 == 0;
  FluxNode nodes[MAX_NODES];
  Vec sums[MAX_NODES][COMPONENTS];
  for (int p = 0; p < face_points(n); p++) {
    const int start = form->starts[d][p];
    for (int i = 0; crowded && i < n; i++) {
      nodes[i] = form->nodes[start + i * stride];
      memcpy(sums[i], form->sums[start + i * stride], sizeof *sums);
    }
    convect_line(aligned, d, entropy, batch, start,
                 crowded ? (FluxLine){nodes, sums, 1}
                         : (FluxLine){form->nodes + start, form->sums + start, stride},
                 share * form->face_weights[p] * (aligned ? 1 : 0.5), upcoming);
    for (int i = 0; crowded && i < n; i++)
      memcpy(form->sums[start + i * stride], sums[i], sizeof *sums);
  }
}

void split_convect(const SplitBatch *batch, Vec share, Upcoming *upcoming) {
  const int n = batch->form->space->n;
  upcoming->portion = upcoming->length / (DIM * face_points(n) * (n - 1)) + 1;
  for (int d = 0; d < DIM; d++)
    if (batch->form->entropy)
      WITH_DIRECTION(batch, d, convect, true, batch, share, upcoming);
    else
      WITH_DIRECTION(batch, d, convect, false, batch, share, upcoming);
}

void split_slope(const SplitBatch *batch, Vec *slope) {
  const SplitForm *form = batch->form;
  const bool viscous = batch->viscous;
  if (viscous)
    form->kernels->divergence(form->own, batch->viscous, form->diffusing);
  for (int i = 0, nodes = form->space->nodes; i < nodes; i++) {
    const Vec inverse = form->inverse_weights[i] * split_metric(batch, i)->inverse_determinant;
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      slope[c * nodes + i] =
          inverse * (viscous && c != DENSITY ? form->sums[i][c] - form->diffusing[i][c - MOMENTUM]
                                             : form->sums[i][c]);
  }
}
