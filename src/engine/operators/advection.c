#include "engine/operators/advection.h"

#include "base/memory.h"
#include "engine/geometry/boundary.h"
#include "engine/geometry/geometry.h"
#include "engine/kernels/transform.h"

// A moving wall lets fluid through where more than this share of its velocity crosses it. Less is
// the error of its normal.
static const double POROUS = 0.02;

Advection *advection_create(const Document *document, const Space *space, Error *error) {
  PointData *velocity = boundary_data_create(document, space, DATUM_VELOCITY, space->n, error);
  if (!velocity)
    return NULL;
  Advection *self = NEW(Advection, 1);
  self->space = space;
  self->basis = basis_gauss(space->n, space->n);
  self->wall_velocity = velocity;
  self->hooks = advection_hooks(space->n);
  self->work = NEW(Vec, (size_t)4 * space->nodes);
  return self;
}

void advection_destroy(Advection *self) {
  if (!self)
    return;
  point_data_destroy(self->wall_velocity);
  free(self->work);
  free(self);
}

static VecMask open_lanes(const Advection *self, int index) {
  const Space *space = self->space;
  const BoundaryFace *face = &space->boundary_faces[index];
  const Vec *given = point_data_at(self->wall_velocity, index);
  const int count = space->face_nodes;
  Vec across = {0}, whole = {0};
  for (int p = 0; !self->wall_velocity->vanishes && p < count; p++) {
    const Vec velocity[3] = {given[p], given[count + p], given[2 * count + p]};
    const Vec normal = vec_dot(velocity, geometry_face(space, face->batch, face->face, p)->normal);
    across += normal * normal;
    whole += vec_dot(velocity, velocity);
  }
  return face->is[BOUNDARY_INFLOW] | face->is[BOUNDARY_OUTFLOW] | face->is[BOUNDARY_FARFIELD] |
         (across > POROUS * POROUS * whole);
}

void advection_ghosts(Advection *self, int index, const Vec *inner, Vec *outer) {
  const Space *space = self->space;
  const BoundaryFace *face = &space->boundary_faces[index];
  const VecMask open = open_lanes(self, index);
  if (!vec_any(open))
    return;
  const int count = space->face_nodes;
  const Vec *entering = point_data_at(self->entering, index);
  const Vec lanes = vec_select(open, space_live(space, face->batch), (Vec){0});
  Vec density[MAX_NODES * MAX_NODES];
  if (self->carrier.density)
    transform_trace(self->basis, face->face,
                    self->carrier.density + (size_t)face->batch * space->nodes, density);
  for (int p = 0; p < count; p++) {
    const Vec flux = inner[count + p];
    outer[p] = vec_select(open, entering[p], outer[p]);
    outer[count + p] = vec_select(open, -flux, outer[count + p]);
    const Vec mass = lanes * face_weight(self->basis->from, p) * flux *
                     (self->carrier.density ? density[p] : vec_all(1));
    self->outgo[0] += mass;
    self->outgo[1] += mass * vec_select(flux < 0, entering[p], inner[p]);
  }
}

Outgo advection_apply(Advection *self, Carrier carrier, double time, const Vec *scalar,
                      const PointData *entering, Vec *rate) {
  point_data_update(self->wall_velocity, time);
  self->carrier = carrier;
  self->scalar = scalar;
  self->entering = entering;
  self->rate = rate;
  self->outgo[0] = self->outgo[1] = (Vec){0};
  TraceHooks hooks = *self->hooks;
  hooks.points = self->space->n;
  traces_pass(self->space->plan, &hooks, self);
  return (Outgo){vec_sum(self->outgo[0]), vec_sum(self->outgo[1])};
}
