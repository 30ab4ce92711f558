// The interior penalty Laplacian on one batch, written once for all sizes and both precisions.
//
// With j = u- - u+ and g = area * du/dn out of each cell, a face adds
//   v (area sigma j - (g- - g+) / 2) - area (dv/dn) j / 2.
// Both terms enter the sweep along the face's normal as further inputs. Everything is computed
// without quadrature weights, which multiply the result.
#ifndef WHORL_LINEAR_SIP_CELL_H
#define WHORL_LINEAR_SIP_CELL_H

#include "dg/tensor.h"
#include "linear/kernels.h"

// A line with two more entries at each end.
enum { LIFTED_LENGTH = MAX_NODES + 4 };

KERNEL const Real *cell_weights(const Tables *tables) {
#ifdef WHORL_SINGLE
  return tables->weights_single;
#else
  return tables->weights;
#endif
}

KERNEL void trace_direction(int n, int direction, const double (*ends)[MAX_NODES], Pack scale,
                            const Pack *in, Pack *restrict record) {
  const Strides s = tensor_strides(n, direction);
  Real values[MAX_NODES] = {0}, slopes[MAX_NODES] = {0};
  UNROLL
  for (int l = 0; l < n; l++) {
    values[l] = (Real)ends[0][l];
    slopes[l] = (Real)ends[1][l];
  }
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) {
      const Pack *line = in + i * s.first + j * s.second;
      Pack value = values[0] * line[0], slope = slopes[0] * line[0];
      UNROLL
      for (int l = 1; l < n; l++) {
        value += values[l] * line[l * s.normal];
        slope += slopes[l] * line[l * s.normal];
      }
      record[j * n + i] = value;
      record[n * n + j * n + i] = scale * slope;
    }
}

KERNEL void sip_publish(int n, const Cell *cell, int face, const Pack *in, Pack *restrict record) {
  const Pack *terms = cell->terms.faces + face * cell->terms.face_length;
  const double(*ends)[MAX_NODES] = cell->tables->ends[face % 2];
  const bool box = cell->terms.kind == CELL_BOX;
  const Pack scale = box ? terms[NORMAL] : 1 + (Pack){0};
  if (face / 2 == 0)
    trace_direction(n, 0, ends, scale, in, record);
  else if (face / 2 == 1)
    trace_direction(n, 1, ends, scale, in, record);
  else
    trace_direction(n, 2, ends, scale, in, record);
  if (box)
    return;
  const Sweep derivative = {&cell->tables->gauss->derivatives, n, n, ODD};
  Pack *first = cell->work, *second = first + n * n, *flux = record + n * n;
  tensor_sweep(derivative, SET, 1, n, record, first);
  tensor_sweep(derivative, SET, n, 1, record, second);
  const int step = cell->terms.stride * FACE_TERMS;
  for (int q = 0; q < n * n; q++, terms += step)
    flux[q] = terms[NORMAL] * flux[q] + terms[FIRST] * first[q] + terms[SECOND] * second[q];
}

// One direction of a box. The face terms are divided by the direction's metric term.
typedef struct {
  const Pack *own[2], *other[2];
  Pack scale, half_inverse, penalties[2];
} BoxDirection;

KERNEL BoxDirection box_direction(const Cell *cell, bool faces, int direction) {
  const Pack metric = cell->terms.cell[direction];
  BoxDirection box = {.scale = cell->diffusion * metric};
  if (!faces)
    return box;
  const Pack inverse = 1 / metric;
  box.half_inverse = (Real)0.5 * inverse;
  UNROLL
  for (int side = 0; side < 2; side++) {
    const int face = 2 * direction + side;
    box.own[side] = cell->own[face];
    box.other[side] = cell->other[face];
    box.penalties[side] = cell->terms.faces[face * FACE_TERMS + PENALTY] * inverse;
  }
  return box;
}

// A line through a cell: where it starts, its stride, and the point where it meets the faces.
typedef struct {
  int start, stride, point;
} Line;

// out[n] = the one-dimensional operator, without its scale, on a line of a box.
KERNEL void box_line(int n, bool faces, const Tables *tables, const BoxDirection *box, Line at,
                     const Pack *in, Pack *out) {
  if (!faces) {
    tensor_line((Sweep){&tables->stiffness, n, n, EVEN}, SET, in + at.start, at.stride, out, 1);
    return;
  }
  Pack line[LIFTED_LENGTH];
  UNROLL
  for (int side = 0; side < 2; side++) {
    const Pack *own = box->own[side] + at.point, *other = box->other[side] + at.point;
    const Pack jump = own[0] - other[0];
    line[side ? n + 2 : 1] = jump;
    line[side ? n + 3 : 0] =
        box->penalties[side] * jump - box->half_inverse * (own[n * n] - other[n * n]);
  }
  UNROLL
  for (int l = 0; l < n; l++)
    line[2 + l] = in[at.start + l * at.stride];
  tensor_line((Sweep){&tables->stiffness_lifted, n, n + 4, EVEN}, SET, line, 1, out, 1);
}

KERNEL void sip_box(int n, bool faces, const Cell *cell, const Pack *in, Pack *restrict out) {
  const Tables *tables = cell->tables;
  const Real *weights = cell_weights(tables);
  const Pack mass = cell->mass * cell->terms.determinants[0];
  const BoxDirection x = box_direction(cell, faces, 0), y = box_direction(cell, faces, 1);
  Pack line[MAX_NODES];
  for (int k = 0; k < n; k++) {
    for (int j = 0; j < n; j++) {
      const Line at = {(k * n + j) * n, 1, k * n + j};
      box_line(n, faces, tables, &x, at, in, line);
      UNROLL
      for (int l = 0; l < n; l++)
        out[at.start + l] = mass * in[at.start + l] + x.scale * line[l];
    }
    for (int i = 0; i < n; i++) {
      const Line at = {k * n * n + i, n, k * n + i};
      box_line(n, faces, tables, &y, at, in, line);
      UNROLL
      for (int l = 0; l < n; l++)
        out[at.start + l * n] += y.scale * line[l];
    }
  }
  const BoxDirection z = box_direction(cell, faces, 2);
  for (int q = 0; q < n * n; q++) {
    box_line(n, faces, tables, &z, (Line){q, n * n, q}, in, line);
    UNROLL
    for (int l = 0; l < n; l++)
      out[q + l * n * n] = weights[q + l * n * n] * (out[q + l * n * n] + z.scale * line[l]);
  }
}

// Replaces the neighbour's record by the two inputs of the sweep along the normal.
KERNEL void general_face(int n, const Cell *cell, int face) {
  const Pack *terms = cell->terms.faces + face * cell->terms.face_length, *own = cell->own[face];
  Pack *restrict other = cell->other[face];
  Pack *restrict first = cell->work, *restrict second = cell->work + n * n;
  const int step = cell->terms.stride * FACE_TERMS;
  for (int q = 0; q < n * n; q++, terms += step) {
    const Pack jump = own[q] - other[q], half = (Real)-0.5 * jump;
    other[q] = terms[PENALTY] * jump - (Real)0.5 * (own[n * n + q] - other[n * n + q]);
    other[n * n + q] = terms[NORMAL] * jump;
    first[q] = terms[FIRST] * half;
    second[q] = terms[SECOND] * half;
  }
  const Sweep divergence = {&cell->tables->gauss->derivatives_adjoint, n, n, ODD};
  tensor_sweep(divergence, ADD, 1, n, first, other);
  tensor_sweep(divergence, ADD, n, 1, second, other);
}

// out[n] = the test functions' derivatives against one line of a flux, with the faces at its ends.
KERNEL void general_line(int n, const Tables *tables, Pack *const *faces, Line at, const Pack *flux,
                         Pack *out) {
  if (!faces) {
    const Sweep divergence = {&tables->gauss->derivatives_adjoint, n, n, ODD};
    tensor_line(divergence, SET, flux + at.start, at.stride, out, 1);
    return;
  }
  Pack line[LIFTED_LENGTH];
  line[0] = -faces[0][at.point];
  line[1] = -faces[0][n * n + at.point];
  line[n + 2] = faces[1][n * n + at.point];
  line[n + 3] = faces[1][at.point];
  UNROLL
  for (int l = 0; l < n; l++)
    line[2 + l] = flux[at.start + l * at.stride];
  tensor_line((Sweep){&tables->divergence_lifted, n, n + 4, ODD}, SET, line, 1, out, 1);
}

// Everything but the last sweep along z, for plane k. The plane's derivative along z, which is in
// `z`, becomes its flux.
KERNEL void general_plane(int n, bool faces, const Cell *cell, int k, const Pack *in,
                          Pack *restrict z, Pack *restrict out) {
  const Tables *tables = cell->tables;
  const Sweep derivative = {&tables->gauss->derivatives, n, n, ODD};
  Pack *restrict x = cell->work, *restrict y = cell->work + n * n;
  tensor_sweep(derivative, SET, 1, n, in, x);
  tensor_sweep(derivative, SET, n, 1, in, y);
  const int step = cell->terms.stride * CELL_TERMS;
  const Pack *g = cell->terms.cell + k * n * n * step;
  for (int q = 0; q < n * n; q++, g += step) {
    const Pack dx = x[q], dy = y[q], dz = z[q];
    x[q] = g[XX] * dx + g[XY] * dy + g[XZ] * dz;
    y[q] = g[XY] * dx + g[YY] * dy + g[YZ] * dz;
    z[q] = g[XZ] * dx + g[YZ] * dy + g[ZZ] * dz;
  }
  Pack line[MAX_NODES];
  for (int j = 0; j < n; j++)
    general_line(n, tables, faces ? cell->other : NULL, (Line){j * n, 1, k * n + j}, x,
                 out + j * n);
  for (int i = 0; i < n; i++) {
    general_line(n, tables, faces ? cell->other + 2 : NULL, (Line){i, n, k * n + i}, y, line);
    UNROLL
    for (int l = 0; l < n; l++)
      out[i + l * n] += line[l];
  }
}

KERNEL void sip_general(int n, bool faces, const Cell *cell, const Pack *in, Pack *restrict out) {
  for (int face = 0; faces && face < FACES; face++)
    general_face(n, cell, face);
  const Tables *tables = cell->tables;
  const Real *weights = cell_weights(tables);
  Pack *z = cell->work + 2 * n * n;
  tensor_sweep((Sweep){&tables->gauss->derivatives, n, n, ODD}, SET, n * n, 1, in, z);
  for (int k = 0; k < n; k++)
    general_plane(n, faces, cell, k, in + k * n * n, z + k * n * n, out + k * n * n);
  const Real mass = cell->mass, diffusion = cell->diffusion;
  for (int q = 0; q < n * n; q++) {
    Pack line[MAX_NODES];
    general_line(n, tables, faces ? cell->other + 4 : NULL, (Line){q, n * n, q}, z, line);
    UNROLL
    for (int l = 0; l < n; l++)
      out[q + l * n * n] = diffusion * weights[q + l * n * n] * (out[q + l * n * n] + line[l]);
  }
  const Pack *determinants = cell->terms.determinants;
  const int stride = cell->terms.stride;
  for (int i = 0; mass != 0 && i < n * n * n; i++)
    out[i] += mass * weights[i] * determinants[i * stride] * in[i];
}

KERNEL void sip_cell(int n, bool faces, const Cell *cell, const Pack *in, Pack *restrict out) {
  if (cell->terms.kind == CELL_BOX)
    sip_box(n, faces, cell, in, out);
  else
    sip_general(n, faces, cell, in, out);
}

#endif
