// The advection of a scalar on one batch, with n nodes per direction.
#include "engine/kernels/instantiate.h"
#include "engine/kernels/tensor.h"
#include "engine/operators/advection.h"

KERNEL const Vec *fluxes_along(int n, const Advection *self, LocalIndex batch, int direction) {
  return self->carrier.fluxes + ((size_t)batch * DIM + direction) * cell_points(n);
}

KERNEL void advection_publish(int n, const Advection *self, LocalIndex batch, int face,
                              Vec *record) {
  const double *ends = self->basis->end_values[face % 2];
  Vec *flux = record + face_points(n);
  tensor_face_trace(n, face / 2, ends, self->scalar + (size_t)batch * cell_points(n), record);
  tensor_face_trace(n, face / 2, ends, fluxes_along(n, self, batch, face / 2), flux);
  for (int p = 0; face % 2 == 0 && p < face_points(n); p++)
    flux[p] = -flux[p];
}

// rate (+)= (U D phi - D^T (U phi) - phi D U) / 2 along one direction, a line at a time.
KERNEL void advection_along(int n, int direction, const Advection *self, const Vec *restrict scalar,
                            const Vec *restrict fluxes, Vec *restrict rate) {
  const Sweep slope = {&self->basis->derivatives, n, n, ODD};
  const Sweep test = {&self->basis->derivatives_adjoint, n, n, ODD};
  const Strides s = tensor_strides(n, direction);
  for (int j = 0; j < layers_of(n); j++)
    for (int i = 0; i < n; i++) {
      const int first = i * s.first + j * s.second;
      const Vec *phi = scalar + first, *u = fluxes + first;
      Vec phi_slope[MAX_NODES], u_slope[MAX_NODES], product[MAX_NODES];
      product[0] = phi[0] * u[0];
      UNROLL
      for (int l = 1; l < n; l++)
        product[l] = phi[l * s.normal] * u[l * s.normal];
      tensor_line(test, SET, product, 1, product, 1);
      tensor_line(slope, SET, phi, s.normal, phi_slope, 1);
      tensor_line(slope, SET, u, s.normal, u_slope, 1);
      UNROLL
      for (int l = 0; l < n; l++)
        tensor_store(
            direction ? ADD : SET, rate + first + l * s.normal,
            0.5 * (u[l * s.normal] * phi_slope[l] - phi[l * s.normal] * u_slope[l] - product[l]));
    }
}

// A closed boundary is its own neighbour, so that nothing crosses it.
KERNEL void advection_visit(int n, Advection *self, LocalIndex batch, const Traces *traces) {
  const int count = face_points(n);
  const Vec *scalar = self->scalar + (size_t)batch * cell_points(n);
  Vec *rate = self->rate + (size_t)batch * cell_points(n), *outer = self->work;
  advection_along(n, 0, self, scalar, fluxes_along(n, self, batch, 0), rate);
  advection_along(n, 1, self, scalar, fluxes_along(n, self, batch, 1), rate);
  if (DIM == 3)
    advection_along(n, 2, self, scalar, fluxes_along(n, self, batch, 2), rate);
  for (int face = 0; face < SIDES; face++) {
    const Vec *inner = traces_own(traces, batch, face);
    traces_gather(traces, batch, face, outer);
    if (self->space->boundary_index[batch][face] >= 0)
      advection_ghosts(self, self->space->boundary_index[batch][face], inner, outer);
    for (int p = 0; p < count; p++) {
      const Vec entering = vec_max(outer[count + p] - inner[count + p], (Vec){0});
      outer[p] = 0.5 * (inner[count + p] * inner[p] + entering * (inner[p] - outer[p]));
    }
    tensor_face_lift(n, face / 2, self->basis->end_adjoints[face % 2], outer, rate);
  }
  space_divide_by_jacobian(self->space, batch, 1, rate);
}

KERNEL int nodes_of(int n, const Advection *self) {
  const int size = instance_size(n, self->space->n);
  if (size > MAX_NODES)
    __builtin_unreachable();
  return size;
}

#define ADVECTION_HOOKS(name, n)                                                                   \
  static void name##_publish(void *self, LocalIndex batch, int face, void *record) {               \
    advection_publish(nodes_of(n, self), self, batch, face, record);                               \
  }                                                                                                \
  static void name##_visit(void *self, LocalIndex batch, const Traces *traces) {                   \
    advection_visit(nodes_of(n, self), self, batch, traces);                                       \
  }                                                                                                \
  static const TraceHooks name = {                                                                 \
      .fields = ADVECTION_FIELDS, .publish = name##_publish, .visit = name##_visit};

INSTANTIATE(TraceHooks, advection_hooks, ADVECTION_HOOKS, CONFIGURED_SIZES)
