#include "engine/operators/incompressible/convection.h"

#include "base/memory.h"

Convection *convection_create(const ModelSettings *setup, const Space *space, Error *error) {
  const int points = space_quadrature_points(space->degree, setup->space.quadrature);
  PointData *data = boundary_data_create(setup->document, space, DATUM_VELOCITY, points, error);
  PointData *slope =
      boundary_data_create(setup->document, space, DATUM_VELOCITY_GRADIENT, points, error);
  if (!slope) {
    point_data_destroy(data);
    return NULL;
  }
  Convection *self = NEW(Convection, 1);
  self->space = space;
  self->points = points;
  self->upwind = setup->incompressible.upwind;
  self->basis = basis_gauss(space->n, points);
  self->cells = metrics_request(space, (MetricRequest){.form = &COFACTOR_FORM, .points = points});
  self->faces = metrics_request(space, (MetricRequest){.form = &NORMAL_FORM, .points = points});
  self->boundary_velocity = data;
  self->boundary_slope = slope;
  for (int b = 0; !self->reflux && b < space->mesh->boundary_count; b++)
    if (space->mesh->boundaries[b].condition->type == BOUNDARY_OUTFLOW)
      self->reflux = NEW(Reflux, space->mesh->boundary_count);
  self->jumps = space_new_field(space, SIDES);
  self->backflow = backflow_create(space, quadrature_gauss(points));
  const bool usual = points == space_quadrature_points(space->degree, QUADRATURE_THREE_HALVES);
  self->hooks = *(usual ? convection_hooks(space->n) : convection_hooks_any);
  self->hooks.points = points;
  self->work = NEW(Vec, 3 * space->nodes + 6 * points * space->n * space->n + 8 * points * points);
  return self;
}

void convection_destroy(Convection *convection) {
  if (!convection)
    return;
  point_data_destroy(convection->boundary_velocity);
  point_data_destroy(convection->boundary_slope);
  backflow_destroy(convection->backflow);
  free(convection->jumps);
  free(convection->reflux);
  free(convection->work);
  free(convection);
}

void convection_apply(Convection *convection, const Transport *transport, Sink sink) {
  point_data_update(convection->boundary_velocity, transport->time);
  point_data_update(convection->boundary_slope, transport->time);
  convection->transport = *transport;
  convection->fields = transport->carrier == transport->carried ? 3 : 6;
  convection->hooks.fields = convection->fields;
  convection->sink = sink;
  if (convection->reflux)
    convection_judge_backflow(convection);
  traces_pass(convection->space->plan, &convection->hooks, convection);
}
