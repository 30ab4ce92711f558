// The convective term on one batch, with n nodes and q points per direction.
#include "engine/geometry/turns.h"
#include "engine/kernels/instantiate.h"
#include "engine/kernels/tensor.h"
#include "engine/operators/incompressible/convection.h"

// The parts of Convection.work.
typedef struct {
  Vec *result;  // [3][n^3]
  Vec *columns; // [6][q][n^2] fields, and later integrals, that are at the points in z only
  Vec *plane;   // [6][q^2] the fields in one plane of points, or a neighbour's record
  Vec *lines;   // [q n]
  Vec *face;    // [n^2]
} ConvectionWork;

KERNEL ConvectionWork convection_work(int n, int q, Vec *block) {
  ConvectionWork work = {.result = block, .columns = block + 3 * cell_points(n)};
  work.plane = work.columns + 6 * q * n * n;
  work.lines = work.plane + 6 * q * q;
  work.face = work.lines + q * n;
  return work;
}

KERNEL void convection_publish(int n, int q, const Convection *self, LocalIndex batch, int face,
                               Vec *record) {
  const ConvectionWork work = convection_work(n, q, self->work);
  const Sweep to_points = {&self->basis->values, q, n, EVEN};
  for (int field = 0; field < self->fields; field++) {
    tensor_face_trace(n, face / 2, self->basis->end_values[face % 2],
                      convection_field(self, batch, field), work.face);
    tensor_face(to_points, SET, work.face, work.lines, record + field * face_points(q));
  }
}

// across[3][count] = -det J J^-1 carrier, in one plane of points. The two may be the same.
KERNEL void convection_across(CellKind kind, int count, Metrics metrics, int first,
                              const Vec *carrier, Vec *across) {
  for (int p = 0; p < count; p++) {
    const Cofactors *terms = metrics_point(kind, metrics, first + p);
    const Vec velocity[3] = {carrier[p], carrier[count + p], carrier[2 * count + p]};
    UNROLL
    for (int d = 0; d < 3; d++)
      across[d * count + p] = -metrics_row(kind, terms->rows, d, velocity);
  }
}

// out[q][n] = the flux u across, tested along each of the plane's rows.
KERNEL void convection_test_rows(Sweep test, const Vec *u, const Vec *across, Vec *restrict out) {
  const int n = test.rows, q = test.columns;
  Vec registers[FREE_REGISTERS];
  const HeldSweep held = tensor_hold_beside_line(test, registers);
  for (int j = 0; j < q; j++) {
    Vec flux[MAX_POINTS];
    flux[0] = u[j * q] * across[j * q];
    UNROLL
    for (int i = 1; i < q; i++)
      flux[i] = u[j * q + i] * across[j * q + i];
    EvenOdd parts[MAX_POINTS / 2];
    tensor_split_line(q, flux, 1, parts);
    tensor_by_rows(held, SET, parts, out + j * n, 1);
  }
}

// One plane of points, from the fields' n^2 values on it. out[c][stride] gets the fluxes along the
// plane, tested, and out[3 + c][stride] those across it. It may be where the fields are.
KERNEL void convection_plane(int n, int q, const Convection *self, Metrics metrics, int z,
                             const Vec *const fields[6], int stride, Vec *out) {
  const ConvectionWork work = convection_work(n, q, self->work);
  const Sweep to_points = {&self->basis->values, q, n, EVEN};
  const Sweep test = {&self->basis->values_adjoint, n, q, EVEN};
  const Sweep test_slope = {&self->basis->derivatives_adjoint, n, q, ODD};
  Vec *across = work.plane + 3 * q * q;
  // The carrier comes first, so that a carried component needs only one plane beside it.
  const int carrier = self->fields - 3;
  for (int field = carrier; field < self->fields; field++)
    tensor_plane(to_points, SET, fields[field], work.lines, work.plane + field * q * q);
  WITH_KIND(metrics.kind, convection_across, q * q, metrics, z * q * q,
            work.plane + carrier * q * q, across);
  for (int c = 0; c < 3; c++) {
    Vec *u = work.plane + (carrier ? 0 : c * q * q);
    if (carrier)
      tensor_plane(to_points, SET, fields[c], work.lines, u);
    convection_test_rows(test_slope, u, across, work.lines);
    tensor_sweep(test, SET, n, 1, work.lines, out + c * stride);
    convection_test_rows(test, u, across + q * q, work.lines);
    tensor_sweep(test_slope, ADD, n, 1, work.lines, out + c * stride);
    if (DIM == 2 && (c == 0 || !space_revolves(self->space)))
      continue;
    convection_test_rows(test, u, across + 2 * q * q, work.lines);
    tensor_sweep(test, SET, n, 1, work.lines, out + (3 + c) * stride);
  }
}

// result = -(grad v, u carrier), one plane of points at a time.
KERNEL void convection_cell(int n, int q, const Convection *self, LocalIndex batch) {
  const ConvectionWork work = convection_work(n, q, self->work);
  const Metrics metrics = metrics_in(self->cells, batch);
  const int column = q * n * n;
  const Vec *fields[6] = {0};
  for (int field = 0; field < self->fields; field++)
    fields[field] = convection_field(self, batch, field);
  if (DIM == 2) {
    // The fluxes around the axis land in the columns. They meet the turning of the unit vectors.
    convection_plane(n, q, self, metrics, 0, fields, n * n, work.result);
    for (int p = 0; space_revolves(self->space) && p < n * n; p++) {
      work.result[n * n + p] += work.columns[2 * n * n + p];
      work.result[2 * n * n + p] -= work.columns[n * n + p];
    }
    return;
  }
  for (int field = 0; field < self->fields; field++)
    tensor_sweep((Sweep){&self->basis->values, q, n, EVEN}, SET, n * n, 1, fields[field],
                 work.columns + field * column);
  for (int z = 0; z < q; z++) {
    Vec *layer = work.columns + z * n * n;
    for (int field = 0; field < 6; field++)
      fields[field] = layer + field * column;
    convection_plane(n, q, self, metrics, z, fields, column, layer);
  }
  for (int c = 0; c < 3; c++) {
    Vec *result = work.result + c * n * n * n;
    tensor_sweep((Sweep){&self->basis->values_adjoint, n, q, EVEN}, SET, n * n, 1,
                 work.columns + c * column, result);
    tensor_sweep((Sweep){&self->basis->derivatives_adjoint, n, q, ODD}, ADD, n * n, 1,
                 work.columns + (3 + c) * column, result);
  }
}

// From the neighbours' record to the flux[3][count] through a face, times its area.
KERNEL void convection_face_flux(int count, const Convection *self, LocalIndex batch, int face,
                                 const Vec *inner, Vec *restrict outer) {
  const Metrics normals = metrics_on(self->faces, batch, face);
  const int carrier = (self->fields - 3) * count, index = self->space->boundary_index[batch][face];
  const double upwind = self->upwind;
  const Vec *turn = turns_at(self->space, batch, face);
  for (int first = 0; turn && first < self->fields; first += 3)
    turns_apply(turn, count, 1, count, outer + first * count);
  if (index >= 0)
    convection_ghosts(self, index, outer);
  Vec largest = {0};
  for (int p = 0; p < count; p++) {
    const FaceNormal *point = metrics_at(normals, p);
    const Vec *a = inner + carrier + p, *b = outer + carrier + p;
    const Vec own = vec_dot((Vec[]){a[0], a[count], a[2 * count]}, point->normal);
    const Vec other = vec_dot((Vec[]){b[0], b[count], b[2 * count]}, point->normal);
    largest = vec_max(vec_abs(own - other), largest);
    // {u (carrier . n)} + upwind max |carrier . n| [u]
    const Vec jump = upwind * vec_max(vec_abs(own), vec_abs(other));
    const Vec own_weight = point->area * (0.5 * own + jump);
    const Vec other_weight = point->area * (0.5 * other - jump);
    UNROLL
    for (int c = 0; c < 3; c++)
      outer[c * count + p] =
          own_weight * inner[c * count + p] + other_weight * outer[c * count + p];
  }
  self->jumps[batch * SIDES + face] = largest;
}

KERNEL void convection_visit(int n, int q, const Convection *self, LocalIndex batch,
                             const Traces *traces) {
  const ConvectionWork work = convection_work(n, q, self->work);
  const Sweep test = {&self->basis->values_adjoint, n, q, EVEN};
  convection_cell(n, q, self, batch);
  for (int face = 0; face < SIDES; face++) {
    traces_gather(traces, batch, face, work.plane);
    convection_face_flux(face_points(q), self, batch, face, traces_own(traces, batch, face),
                         work.plane);
    for (int c = 0; c < 3; c++) {
      tensor_face(test, SET, work.plane + c * face_points(q), work.lines, work.face);
      tensor_face_lift(n, face / 2, self->basis->end_adjoints[face % 2], work.face,
                       work.result + c * cell_points(n));
    }
  }
  space_divide_by_jacobian(self->space, batch, 3, work.result);
  self->sink.take(self->sink.context, batch, work.result);
}

KERNEL int nodes_of(int n, const Convection *self) {
  return instance_size(n, self->space->n);
}

KERNEL int points_of(int n, const Convection *self) {
  return instance_size(n ? space_quadrature_points(n - 1, QUADRATURE_THREE_HALVES) : 0,
                       self->points);
}

#define CONVECTION_HOOKS(name, n)                                                                  \
  static void name##_publish(void *self, LocalIndex batch, int face, void *record) {               \
    convection_publish(nodes_of(n, self), points_of(n, self), self, batch, face, record);          \
  }                                                                                                \
  static void name##_visit(void *self, LocalIndex batch, const Traces *traces) {                   \
    convection_visit(nodes_of(n, self), points_of(n, self), self, batch, traces);                  \
  }                                                                                                \
  static const TraceHooks name = {.publish = name##_publish, .visit = name##_visit};

INSTANTIATE(TraceHooks, convection_hooks, CONVECTION_HOOKS, CONFIGURED_SIZES)
