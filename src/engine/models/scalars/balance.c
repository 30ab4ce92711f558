// Keeps a scalar's integral, and its bounds.
//
// Advection leaves a uniform scalar alone, and for that it gives up conservation to the extent that
// the velocity is not free of divergence. The small defect is put back after each step.
#include "engine/kernels/transform.h"
#include "engine/models/scalars/scalar.h"

void balance_summarise(const Scalars *self, Carrier carrier, const Vec *values, LocalIndex batch) {
  const int nodes = self->space->nodes;
  const Vec *masses = carrier_masses(self, carrier, batch);
  values += (size_t)batch * nodes;
  CellSummary cell = {.least = *values, .most = *values};
  for (int i = 0; i < nodes; i++) {
    cell.mass += masses[i];
    cell.content += masses[i] * values[i];
    cell.least = vec_min(cell.least, values[i]);
    cell.most = vec_max(cell.most, values[i]);
  }
  self->cells[batch] = cell;
}

Balance balance_add_up(const Scalars *self, Outgo outgo, double added) {
  Vec mass = {0}, content = {0}, capacity = {0};
  for (LocalIndex batch = 0; batch < self->space->batch_count; batch++) {
    const CellSummary *cell = &self->cells[batch];
    const Vec live = space_live(self->space, batch);
    mass += live * cell->mass;
    content += live * cell->content;
    capacity += live * cell->mass * (cell->most - cell->least);
  }
  Balance all = {outgo, added, {vec_sum(mass), vec_sum(content)}, vec_sum(capacity)};
  reduction_sum(self->space->mesh->comm, sizeof all / sizeof(double), (double *)&all);
  return all;
}

static void shift_cells(const Scalars *self, LocalIndex batch, Vec shift, Vec *values) {
  const int nodes = self->space->nodes;
  CellSummary *cell = &self->cells[batch];
  for (int i = 0; i < nodes; i++)
    values[(size_t)batch * nodes + i] += shift;
  cell->content += cell->mass * shift;
  cell->least += shift;
  cell->most += shift;
}

// How much of the capacity a defect takes, from -1 to 1.
static double share_of(double defect, double capacity) {
  return capacity > 0 ? fmax(-1, fmin(defect / capacity, 1)) : 0;
}

Holding balance_correct(const Scalars *self, const Balance *present, Holding wanted, Vec *values) {
  const Holding held = present->holding;
  const double defect =
      wanted.content - held.content + (held.mass - wanted.mass) * held.content / held.mass;
  const double share = share_of(defect, present->capacity);
  for (LocalIndex batch = 0; batch < self->space->batch_count; batch++)
    shift_cells(self, batch, share * (self->cells[batch].most - self->cells[batch].least), values);
  return (Holding){held.mass, held.content + share * present->capacity};
}

static Vec clamp(const double bounds[2], Vec value) {
  return vec_min(vec_max(value, vec_all(bounds[0])), vec_all(bounds[1]));
}

// How far a mean may move either way, such that it stays within the bounds.
static Vec room_for(const double bounds[2], Vec mean) {
  return (mean - bounds[0]) * (bounds[1] - mean) / (bounds[1] - bounds[0]);
}

// Shrinks the cell's polynomial towards its mean (Zhang and Shu 2010), until it is within the
// bounds at its nodes and at those of a snapshot.
static void shrink_cells(const Scalars *self, const double bounds[2], LocalIndex batch,
                         Vec *values) {
  const int n = self->space->n, nodes = self->space->nodes;
  CellSummary *cell = &self->cells[batch];
  values += (size_t)batch * nodes;
  transform_cell(basis_between(quadrature_gauss(n), quadrature_uniform(n)), values, self->work);
  Vec least = cell->least, most = cell->most;
  for (int i = 0; i < nodes; i++) {
    least = vec_min(least, self->work[i]);
    most = vec_max(most, self->work[i]);
  }
  const VecMask low = least<bounds[0], high = most> bounds[1];
  if (!vec_any(low | high))
    return;
  const Vec mean = clamp(bounds, cell->content / cell->mass), one = vec_all(1);
  const Vec factor = vec_min(vec_select(low, (mean - bounds[0]) / (mean - least), one),
                             vec_select(high, (bounds[1] - mean) / (most - mean), one));
  for (int i = 0; i < nodes; i++)
    values[i] =
        vec_select(low | high, clamp(bounds, mean + factor * (values[i] - mean)), values[i]);
  cell->least = mean + factor * (cell->least - mean);
  cell->most = mean + factor * (cell->most - mean);
}

// A mean beyond a bound is cut back, and what that adds or removes is taken from or given to the
// cells whose means lie between the bounds.
void balance_bound(const Scalars *self, const double bounds[2], Vec *values) {
  const Space *space = self->space;
  Vec lanes[2] = {{0}};
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    const CellSummary *cell = &self->cells[batch];
    const Vec mean = cell->content / cell->mass, kept = clamp(bounds, mean);
    lanes[0] += space_live(space, batch) * cell->mass * (mean - kept);
    lanes[1] += space_live(space, batch) * cell->mass * room_for(bounds, kept);
  }
  double sums[2] = {vec_sum(lanes[0]), vec_sum(lanes[1])};
  reduction_sum(space->mesh->comm, 2, sums);
  const double share = share_of(sums[0], sums[1]);
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    const Vec mean = self->cells[batch].content / self->cells[batch].mass;
    const Vec kept = clamp(bounds, mean);
    shift_cells(self, batch, kept - mean + share * room_for(bounds, kept), values);
    shrink_cells(self, bounds, batch, values);
  }
}
