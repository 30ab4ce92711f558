// The force of scalars on the fluid, in Boussinesq's approximation, and the steps that they need.
#include "engine/models/scalars/scalar.h"
#include "mesh/shape.h"

// The most radians of an internal wave, or e-foldings of an overturning, in one step.
static const double WAVE_STEP = 0.3;

bool scalars_are_buoyant(const Scalars *self) {
  return self && self->buoyant;
}

// Its beta leads this far beyond the present.
static Bdf extrapolation(const Scalar *scalar, double ahead) {
  if (ahead == 0)
    return (Bdf){.order = 1, .beta = {1}};
  // Levels that lie close together say little about the curvature over a long step.
  const double steps[] = {scalar->past.levels[0].step, scalar->past.levels[1].step};
  const int known = (int)scalar->past.known, most = ahead > 2 * steps[0] ? 2 : MAX_ORDER;
  return bdf_create(known < most ? known : most, ahead, steps);
}

void scalars_add_buoyancy(const Scalars *self, double ahead, LocalIndex batch, double scale,
                          Vec *out) {
  const int nodes = self->space->nodes;
  for (const Scalar *scalar = self->scalars; scalar < self->scalars + self->count; scalar++) {
    if (!scalar->buoyant)
      continue;
    const Bdf bdf = extrapolation(scalar, ahead);
    Vec values[MAX_NODES];
    for (int first = 0, n = self->space->n; first < nodes; first += n) {
      levels_combine(bdf.order, bdf.beta, scalar->values, (size_t)batch * nodes + first, n, values);
      for (int c = 0; c < DIM; c++)
        for (int i = 0; i < n; i++)
          out[c * nodes + first + i] += scale * scalar->wanted->buoyancy[c] * values[i];
    }
  }
}

// The square of the buoyancy frequency on this rank, as if each cell's range of values lay across
// its side.
static double frequency_squared(const Scalars *self, const Scalar *scalar) {
  Vec steepest = {0};
  for (LocalIndex batch = 0; batch < self->space->batch_count; batch++) {
    balance_summarise(self, (Carrier){0}, scalar->values[0], batch);
    const CellSummary *cell = &self->cells[batch];
    steepest = vec_max(steepest, (cell->most - cell->least) / self->space->sizes[batch]);
  }
  return point_length(scalar->wanted->buoyancy) * vec_largest(steepest);
}

static bool has_changing_data(const Scalar *scalar) {
  return scalar->source->varies || scalar->boundary_value->varies || scalar->boundary_flux->varies;
}

// A fluid at rest sets no limit of its own. So with buoyancy the first step follows the fastest
// diffusion, as it does for viscosity, and data that change are followed as if the fluid had the
// case's speed. A fluid that moves does set one, and a passive scalar then leaves its steps as they
// are.
double scalars_longest_step(const Scalars *self) {
  const Solver *solver = self->solver;
  bool limits = self->buoyant;
  for (const Scalar *scalar = self->scalars; scalar < self->scalars + self->count; scalar++)
    limits |= has_changing_data(scalar);
  if (solver->gas || !limits)
    return INFINITY;
  double largest[2] = {self->streams[0].crossing, 0}, step = INFINITY;
  for (const Scalar *scalar = self->scalars; scalar < self->scalars + self->count; scalar++)
    largest[1] += scalar->buoyant ? frequency_squared(self, scalar) : 0;
  MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, solver->mesh->comm);
  const double spacing = self->space->cell_size / self->space->degree;
  const double global = solver->methods->global_step(solver);
  const bool resting =
      largest[0] * solver->mesh->shortest_edge < 1e-6 * self->settings.flow.max_velocity &&
      solver->time > 0;
  for (const Scalar *scalar = self->scalars; scalar < self->scalars + self->count; scalar++) {
    if (scalar->buoyant && solver->time == 0)
      step = fmin(step, bdf_first_step(spacing, scalar->wanted->diffusivity, global));
    if ((scalar->buoyant || resting) && has_changing_data(scalar))
      step = fmin(step, global);
  }
  return fmin(step, WAVE_STEP / sqrt(largest[1]));
}
