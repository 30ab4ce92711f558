// The terms of a split form on faces, whose points are nodes of the cell.
//
// Diffusion takes the symmetric interior penalty flux, with the penalty of Bassi and Rebay's second
// scheme. A node lies on at most DIM faces, so with that factor no state can gain from diffusion.
// Boundaries take the weak form's fluxes, from its ghosts.
#include <string.h>

#include "engine/geometry/turns.h"
#include "engine/operators/gas/split/form.h"

// A record holds the state; with viscosity its weighted flux out of the cell, and mu / J; and last,
// with shocks, the cell's blend.
enum { RECORD_FLUX = COMPONENTS, RECORD_STIFFNESS = RECORD_FLUX + DIFFUSING };

int split_record_fields(bool viscous, bool shocks) {
  return (viscous ? RECORD_STIFFNESS + 1 : COMPONENTS) + shocks;
}

// From the first node of a line to the one on a face.
KERNEL int face_offset(int n, int face) {
  return face % 2 * (n - 1) * tensor_strides(n, face / 2).normal;
}

// The weight of the end of a line is 1 / this.
KERNEL double end_factor(int n) {
  return n * (n - 1);
}

void split_publish(const SplitBatch *batch, int face, Vec *restrict record) {
  const SplitForm *form = batch->form;
  const Gas gas = form->op->gas;
  const int n = form->space->n, nodes = cell_points(n), count = face_points(n);
  const int *starts = form->starts[face / 2], offset = face_offset(n, face);
  const double outwards = face % 2 ? end_factor(n) : -end_factor(n);
  for (int p = 0; p < count; p++) {
    const int node = starts[p] + offset;
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      record[c * count + p] = batch->state[c * nodes + node];
    if (!batch->viscous)
      continue;
    UNROLL
    for (int c = 0; c < DIFFUSING; c++)
      record[(RECORD_FLUX + c) * count + p] = outwards * batch->viscous[face / 2 * nodes + node][c];
    const GasState s = gas_state_at(&gas, batch->state + node, nodes);
    record[RECORD_STIFFNESS * count + p] = gas_viscosity(&gas, gas_internal_energy(&gas, &s)) *
                                           split_metric(batch, node)->inverse_determinant;
  }
  Vec *blends = record + split_record_fields(batch->viscous, false) * count;
  for (int p = 0; form->shocks && p < count; p++)
    blends[p] = form->blends[batch->index];
}

// One face of a batch.
typedef struct {
  const SplitBatch *batch;
  int face;
  const Vec *inner, *outer; // records
  Vec interior;             // 1 in the lanes that have a neighbour, else 0
} FaceSides;

KERNEL void between_cells(bool aligned, int d, bool viscous, bool entropy, const FaceSides *sides) {
  const SplitBatch *batch = sides->batch;
  const SplitForm *form = batch->form;
  const Gas gas = form->op->gas;
  NumericalFlux *const other = form->op->flux;
  const int n = form->space->n, nodes = cell_points(n), count = face_points(n);
  const int offset = face_offset(n, sides->face);
  const Vec outwards = vec_all(sides->face % 2 ? 1 : -1), interior = sides->interior;
  for (int p = 0; p < count; p++) {
    const int node = form->starts[d][p] + offset;
    const Vec *inner = sides->inner + p, *outer = sides->outer + p;
    const SplitMetric *metric = split_metric(batch, node);
    const Direction normal = direction_scaled(split_row(metric, aligned, d), outwards);
    const GasState in = gas_state_at(&gas, inner, count), out = gas_state_at(&gas, outer, count);
    const double weight = form->face_weights[p];
    Vec flux[COMPONENTS];
    numerical_flux_along(other, &gas, &in, &out, normal, flux);
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      flux[c] *= weight;
    if (viscous) {
      Vec jump[DIFFUSING], beyond[DIFFUSING], lifted[DIFFUSING];
      diffusing_variables(&gas, &in, entropy, jump);
      diffusing_variables(&gas, &out, entropy, beyond);
      UNROLL
      for (int c = 0; c < DIFFUSING; c++)
        jump[c] = interior * (jump[c] - beyond[c]);
      const Direction own =
          direction_scaled(normal, 0.5 * weight * inner[RECORD_STIFFNESS * count]);
      diffusion_of_jump(&gas, &out, entropy, jump,
                        direction_scaled(normal, 0.5 * weight * outer[RECORD_STIFFNESS * count]),
                        normal, beyond);
      UNROLL
      for (int r = 0; r < DIM; r++) {
        diffusion_of_jump(&gas, &in, entropy, jump, own, split_row(metric, aligned, r), lifted);
        UNROLL
        for (int c = 0; c < DIFFUSING; c++) {
          batch->viscous[r * nodes + node][c] -= lifted[c];
          if (r == d)
            beyond[c] += outwards * lifted[c];
        }
      }
      UNROLL
      for (int c = 0; c < DIFFUSING; c++)
        flux[MOMENTUM + c] +=
            0.5 * (DIM * end_factor(n) * beyond[c] + outer[(RECORD_FLUX + c) * count] -
                   inner[(RECORD_FLUX + c) * count]);
    }
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      form->sums[node][c] -= interior * flux[c];
  }
}

// The inner side as the weak form has it, with all the face's points in one row.
static PointRow boundary_row(const FaceSides *sides) {
  const SplitBatch *batch = sides->batch;
  const SplitForm *form = batch->form;
  const GasOperator *op = form->op;
  const int n = form->space->n, count = face_points(n), d = sides->face / 2;
  const PointRow row = {.gas = &op->gas,
                        .terms = batch->viscous ? TERMS_ALL : TERMS_CONVECTIVE,
                        .axis = ANY_AXIS,
                        .count = count,
                        .frames = form->frames,
                        .outwards = sides->face % 2 ? 1 : -1,
                        .penalty = op->penalty * form->space->penalties[batch->index][sides->face]};
  for (int p = 0; p < count; p++) {
    const SplitMetric *metric =
        split_metric(batch, form->starts[d][p] + face_offset(n, sides->face));
    for (int i = 0; i < 3 * DIM; i++)
      form->frames[p].rows[i / 3][i % 3] = metric->rows[(d + i / 3) % DIM][i % 3];
    form->frames[p].inverse_determinant = metric->inverse_determinant;
    const GasPoint at = fluxes_point(&row, row.gas, row.terms, ANY_AXIS, false, p);
    const GasState s = gas_state_at(row.gas, sides->inner + p, count);
    Vec flux[COMPONENTS];
    normal_convection(&at, &s, flux);
    for (int c = 0; batch->viscous && c < DIFFUSING; c++)
      flux[MOMENTUM + c] -=
          sides->inner[(RECORD_FLUX + c) * count + p] * (0.5 / form->face_weights[p]);
    form->traces[p] = trace_of(&at, &s, flux);
  }
  return row;
}

static void on_boundary(const FaceSides *sides, int index) {
  const SplitBatch *batch = sides->batch;
  const SplitForm *form = batch->form;
  const GasOperator *op = form->op;
  const BoundaryFace *face = &form->space->boundary_faces[index];
  const int n = form->space->n, nodes = cell_points(n), d = sides->face / 2;
  if (vec_any(face->is[BOUNDARY_OUTFLOW])) {
    memcpy(form->cell, batch->state, COMPONENTS * nodes * sizeof(Vec));
    form->kernels->move(form->to_gauss, form->cell);
    ghosts_begin_face(&op->ghosts, index, form->cell);
  }
  const PointRow row = boundary_row(sides);
  Trace *inner = form->traces, *outer = inner + row.count;
  memcpy(outer, inner, row.count * sizeof *outer);
  ghosts_apply(&op->ghosts, &row, index, inner, outer);
  const VecMask lanes = face->any & ghosts_true_lanes(&op->ghosts, index);
  NumericalFlux *const other = vec_any(lanes) ? op->flux : NULL;
  for (int p = 0; p < row.count; p++) {
    const int node = form->starts[d][p] + face_offset(n, sides->face);
    const GasPoint at = fluxes_point(&row, row.gas, row.terms, ANY_AXIS, false, p);
    const Vec weight = (1 - sides->interior) * form->face_weights[p];
    Vec inflow[COMPONENTS], adjoint[DIM][COMPONENTS];
    gas_face_inflow(&at, other, lanes, &inner[p], &outer[p], inflow);
    for (int c = 0; c < COMPONENTS; c++)
      form->sums[node][c] += weight * inflow[c];
    if (!batch->viscous)
      continue;
    gas_adjoint_fluxes(&at, &inner[p], &outer[p], adjoint);
    for (int r = 0; r < DIM; r++)
      for (int c = 0; c < DIFFUSING; c++)
        batch->viscous[(d + r) % DIM * nodes + node][c] -= weight * adjoint[r][MOMENTUM + c];
  }
}

Vec split_face(const SplitBatch *batch, const Traces *traces, int face) {
  const SplitForm *form = batch->form;
  const Space *space = form->space;
  const int count = space->face_nodes, boundary = space->boundary_index[batch->index][face];
  const VecMask outside = boundary < 0 ? (VecMask){0} : space->boundary_faces[boundary].any;
  const FaceSides sides = {batch, face, traces_own(traces, batch->index, face), form->outer,
                           vec_select(outside, (Vec){0}, vec_all(1))};
  traces_gather(traces, batch->index, face, form->outer);
  const Vec *turn = turns_at(space, batch->index, face);
  if (turn)
    turns_apply(turn, count, 1, count, form->outer + MOMENTUM * count);
  if (turn && batch->viscous)
    turns_apply(turn, count, 1, count, form->outer + RECORD_FLUX * count);
  if (!batch->viscous)
    WITH_DIRECTION(batch, face / 2, between_cells, false, false, &sides);
  else if (form->entropy)
    WITH_DIRECTION(batch, face / 2, between_cells, true, true, &sides);
  else
    WITH_DIRECTION(batch, face / 2, between_cells, true, false, &sides);
  if (boundary >= 0)
    on_boundary(&sides, boundary);
  return form->shocks ? form->outer[(traces->fields - 1) * count] : (Vec){0};
}
