#include "engine/operators/gas/anchors.h"

#include "base/memory.h"

const Anchors *anchors_for(int n, int q) {
  static const Rule ends = {.count = 2, .points = {0, 1}, .weights = {1, 1}};
  static Anchors *known[MAX_NODES + 1][MAX_POINTS + 1];
  if (known[n][q])
    return known[n][q];
  Anchors *self = known[n][q] = NEW(Anchors, 1);
  const Rule *all = quadrature_gauss(q);
  for (int i = 0; i < n + anchor_gaps(n, q); i++) {
    Rule *rule = &self->rules[i >= n];
    const int point = self->places[i] = i < n ? anchor_point(n, q, i) : anchor_gap(n, q, i - n);
    rule->points[rule->count] = anchor_lodges(n, q, i) ? 0.5 : all->points[point];
    rule->weights[rule->count++] = all->weights[point];
  }
  self->gauss = basis_gauss(n, n);
  self->nodes = basis_between(quadrature_gauss(n), &self->rules[0]);
  self->points = basis_between(&self->rules[0], all);
  self->gaps = q > n ? basis_between(&self->rules[0], &self->rules[1]) : NULL;
  self->ends = basis_between(&self->rules[0], &ends);
  return self;
}
