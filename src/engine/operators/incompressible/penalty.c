#include "engine/operators/incompressible/penalty.h"

#include "base/memory.h"
#include "engine/geometry/boundary.h"
#include "engine/operators/incompressible/sink.h"

// The least speed that scales a face's penalty, over its jump. With less, the inviscid Taylor-Green
// vortex gains energy at even degrees.
static const double OVER_JUMP = 4;

// The most that a factor may be, in units of the cell's thickness. The flow along a thin cell would
// make the terms far stiffer across it than any stabilisation needs, and than the solver can take.
static const double REACH = 2;

static PenaltyFactors *bounds_create(const Space *space) {
  const Mesh *mesh = space->mesh;
  double(*sizes)[DIM] = memory_new((size_t)mesh->cell_count + mesh->ghost_count, sizeof *sizes);
  for (LocalIndex i = 0; i < DIM * space->batch_count; i++) {
    Vec square = {0};
    for (int p = 0; p < space->nodes; p++) {
      const Vec *gradient = geometry_cell(space, i / DIM, p)->inverse[i % DIM];
      square += space->weights[p] * vec_dot(gradient, gradient);
    }
    for (int lane = 0; lane < space_lanes(space, i / DIM); lane++)
      sizes[space->cells[i / DIM * LANES + lane]][i % DIM] = 1 / sqrt(square[lane]);
  }
  mesh_fill_ghosts(mesh, DIM, sizes[0]);
  PenaltyFactors *bounds = NEW(PenaltyFactors, space->batch_count);
  for (LocalIndex place = 0; place < space->batch_count * LANES; place++) {
    const LocalIndex cell = space_cell(space, place);
    const double *own = sizes[cell], least = fmin(own[0], fmin(own[1], own[DIM - 1]));
    bounds[place / LANES].divergence[place % LANES] = REACH * least * least;
    for (int face = 0; face < SIDES; face++) {
      const MeshFace *link = &mesh->faces[cell][face];
      const double other = link->cell < 0 ? INFINITY : sizes[link->cell][link->face / 2];
      bounds[place / LANES].jump[face][place % LANES] = REACH * fmin(own[face / 2], other);
    }
  }
  free(sizes);
  return bounds;
}

Penalty *penalty_create(const CaseIncompressible *settings, const Space *space) {
  Penalty *self = NEW(Penalty, 1);
  self->space = space;
  self->divergence_factor = settings->divergence_penalty;
  self->jump_factor = settings->continuity_penalty;
  self->bounds = bounds_create(space);
  self->speeds = NEW(double, space->mesh->cell_count + space->mesh->ghost_count);
  self->factors = NEW(PenaltyFactors, space->batch_count);

  self->work = NEW(Vec, 9 * space->nodes);
  self->system = (System){
      space, 3, penalty_operator_create_double(space, self->factors, self->work),
      penalty_operator_create_single(space, self->factors, self->work), space_unit_volume(space)};
  return self;
}

void penalty_destroy(Penalty *penalty) {
  if (!penalty)
    return;
  free(penalty->system.full.context);
  free(penalty->system.single.context);
  free(penalty->work);

  free(penalty->speeds);
  free(penalty->bounds);
  free(penalty->factors);
  free(penalty);
}

void penalty_measure(Penalty *penalty, LocalIndex batch, const Vec *velocity) {
  const Space *space = penalty->space;
  const Metrics determinants = geometry_determinants(space, batch);
  const int nodes = space->nodes;
  Vec mean = {0};
  for (int p = 0; p < nodes; p++) {
    const Vec u[3] = {velocity[p], velocity[nodes + p], velocity[2 * nodes + p]};
    mean += geometry_mass(space, determinants, p) * vec_sqrt(vec_dot(u, u));
  }
  mean /= space->volumes[batch];
  for (int lane = 0; lane < space_lanes(space, batch); lane++)
    penalty->speeds[space->cells[batch * LANES + lane]] = mean[lane];
}

// tau_C over its factor.
static double face_speed(const Penalty *penalty, LocalIndex cell, int face, bool boundaries) {
  const Mesh *mesh = penalty->space->mesh;
  const MeshFace *link = &mesh->faces[cell][face];
  if (link->cell >= 0)
    return (penalty->speeds[cell] + penalty->speeds[link->cell]) / 2;
  const bool given = mesh->boundaries[link->boundary].condition->type != BOUNDARY_OUTFLOW;
  return boundaries && given ? penalty->speeds[cell] : 0;
}

void penalty_update(Penalty *penalty, double step, const Vec *jumps) {
  const Space *space = penalty->space;
  mesh_fill_ghosts(space->mesh, 1, penalty->speeds);
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    PenaltyFactors *factors = &penalty->factors[batch];
    for (int lane = 0; lane < LANES; lane++) {
      const LocalIndex cell = space_cell(space, batch * LANES + lane);
      factors->divergence[lane] = penalty->speeds[cell];
      for (int face = 0; face < SIDES; face++)
        factors->jump[face][lane] = face_speed(penalty, cell, face, jumps != NULL);
    }
    for (int face = 0; jumps && face < SIDES; face++)
      factors->jump[face] = vec_select(
          factors->jump[face] > 0,
          vec_max(factors->jump[face], OVER_JUMP * jumps[batch * SIDES + face]), (Vec){0});
    const PenaltyFactors *bounds = &penalty->bounds[batch];
    factors->divergence =
        penalty->divergence_factor *
        vec_min(bounds->divergence,
                step * (space->sizes[batch] / (double)space->n) * factors->divergence);
    for (int face = 0; face < SIDES; face++)
      factors->jump[face] =
          penalty->jump_factor * vec_min(bounds->jump[face], step * factors->jump[face]);
  }
}

void penalty_add_data(const Penalty *penalty, LocalIndex batch, const Vec *normal_velocity,
                      Vec *right) {
  const Space *space = penalty->space;
  const int count = space->face_nodes;
  Vec *values = penalty->work;
  const PenaltyOperator *full = penalty->system.full.context;
  for (int face = 0; face < SIDES; face++) {
    const int index = space->boundary_index[batch][face];
    if (index < 0)
      continue;
    const Vec tau =
        vec_select(space->boundary_faces[index].any, penalty->factors[batch].jump[face], (Vec){0});
    for (int p = 0; p < count; p++)
      values[p] = 2 * tau * normal_velocity[(size_t)index * count + p];
    nodal_normal_lift(&full->nodal, space->n, batch, face, values, values + count, right);
  }
}
