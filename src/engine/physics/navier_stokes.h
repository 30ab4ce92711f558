// The weak form of the compressible Navier-Stokes equations at one point of a cell or a face:
//
//   (V, dU/dt) = (grad V, F_c - F_v) - <V, F*> + <grad V, F_v(U, [U] n) / 2>
//
// Derivatives are along the reference coordinates, and fluxes are their factors.
#ifndef WHORL_ENGINE_PHYSICS_NAVIER_STOKES_H
#define WHORL_ENGINE_PHYSICS_NAVIER_STOKES_H

#include "engine/kernels/dimensions.h"
#include "engine/physics/numerical_flux.h"

typedef enum { TERMS_CONVECTIVE = 1, TERMS_VISCOUS = 2, TERMS_ALL = 3 } GasTerms;

typedef struct {
  const Gas *gas;
  GasTerms terms;
  Direction rows[DIM]; // det J times the gradient of each reference coordinate
  Pack inverse_determinant;
  Direction normal;   // on a face: outwards, and as long as half the area element
  Pack penalty;       // on a face
  const Pack *volume; // of the cell's own state, if that is known already
} GasPoint;

KERNEL GasState own_state(const GasPoint *at, const Pack state[COMPONENTS]) {
  return gas_state_with(at->gas, state, 1, at->volume ? *at->volume : 1 / state[DENSITY]);
}

// What a cell tells its neighbour about a point of their face. All but the state are multiplied by
// half the area element.
enum { TRACE_FIELDS = 2 * COMPONENTS };
typedef union {
  struct {
    Pack state[COMPONENTS];
    Pack flux[COMPONENTS - 1]; // of all but mass, out of the cell
    Pack damping;              // wave speed plus twice the interior penalty
  };
  Pack fields[TRACE_FIELDS];
} Trace;

// What turns a row times a result of gas_chain_rule into mu times a gradient.
KERNEL Pack viscous_scale(const GasPoint *at, const GasState *s) {
  return gas_viscosity(at->gas, gas_internal_energy(at->gas, s)) * at->inverse_determinant *
         s->volume;
}

KERNEL Pack gas_penalty(const GasPoint *at, const GasState *s) {
  return __builtin_expect(at->gas->thins, 0) ? at->penalty * gas_thinness(at->gas, s) : at->penalty;
}

// F_c - F_v along each row.
KERNEL void gas_cell_fluxes(const GasPoint *at, const Pack state[COMPONENTS],
                            const Pack (*derivatives)[COMPONENTS], Pack (*out)[COMPONENTS]) {
  const GasState s = own_state(at, state);
  const bool convects = at->terms & TERMS_CONVECTIVE;
  if (at->terms == TERMS_CONVECTIVE) {
    UNROLL
    for (int r = 0; r < DIM; r++)
      gas_convective_flux(&s, at->rows[r], out[r]);
    return;
  }
  // drive[i][j] is -mu times the derivative of the diffusing quantity i along x_j.
  Pack drive[DIFFUSING][3], momentum[3][3], energy[3];
  UNROLL
  for (int r = 0; r < DIM; r++) {
    const Direction row = direction_scaled(at->rows[r], -viscous_scale(at, &s));
    Pack change[DIFFUSING];
    gas_chain_rule(&s, derivatives[r], 1, change);
    UNROLL
    for (int i = 0; i < DIFFUSING * 3; i++)
      drive[i / 3][i % 3] =
          (r ? drive[i / 3][i % 3] : NOTHING) + direction_times(row, i % 3, change[i / 3]);
  }
  const Pack isotropic = (convects ? s.pressure : NOTHING) +
                         (Real)(-2.0 / 3) * (drive[0][0] + drive[1][1] + drive[2][2]);
  UNROLL
  for (int i = 0; i < 3; i++) {
    energy[i] = (Real)at->gas->conduction * drive[HEAT][i];
    energy[i] += convects ? s.energy * s.velocity[i] : NOTHING;
    UNROLL
    for (int j = 0; j < 3; j++) {
      const Pack stress = i == j ? 2 * drive[i][i] + isotropic : drive[i][j] + drive[j][i];
      energy[i] += stress * s.velocity[j];
      if (j <= i)
        momentum[i][j] = momentum[j][i] =
            stress + (convects ? s.momentum[i] * s.velocity[j] : NOTHING);
    }
  }
  UNROLL
  for (int r = 0; r < DIM; r++) {
    out[r][DENSITY] = convects ? direction_dot(at->rows[r], s.momentum) : NOTHING;
    UNROLL
    for (int i = 0; i < 3; i++)
      out[r][MOMENTUM + i] = direction_dot(at->rows[r], momentum[i]);
    out[r][ENERGY] = direction_dot(at->rows[r], energy);
  }
}

// F_v . d / mu, where the gradient of the diffusing quantities is the sum over r < count of
// changes[r] rows[r]. For one direction this is cheaper than forming the stress.
KERNEL void viscous_flux_along(const Gas *gas, const GasState *s, int count, const Direction *rows,
                               Pack changes[][DIFFUSING], Direction d, Pack flux[COMPONENTS]) {
  Pack traction[3] = {NOTHING, NOTHING, NOTHING}, divergence = NOTHING, heat = NOTHING;
  UNROLL
  for (int r = 0; r < count; r++) {
    const bool orthogonal = d.axis != rows[r].axis;
    const Pack overlap = direction_dot(d, rows[r].v), along = direction_dot(d, changes[r]);
    divergence += direction_dot(rows[r], changes[r]);
    heat += orthogonal ? NOTHING : overlap * changes[r][HEAT];
    UNROLL
    for (int i = 0; i < 3; i++) {
      traction[i] += orthogonal ? NOTHING : overlap * changes[r][i];
      traction[i] += direction_times(rows[r], i, along);
    }
  }
  flux[DENSITY] = NOTHING;
  flux[ENERGY] = (Real)gas->conduction * heat;
  UNROLL
  for (int i = 0; i < 3; i++) {
    flux[MOMENTUM + i] = traction[i] + direction_times(d, i, (Real)(-2.0 / 3) * divergence);
    flux[ENERGY] += flux[MOMENTUM + i] * s->velocity[i];
  }
}

// The trace of a state whose flux along the normal, and all else, is known.
KERNEL Trace trace_of(const GasPoint *at, const GasState *s, const Pack flux[COMPONENTS]) {
  Trace trace = {.state = {s->density, s->momentum[0], s->momentum[1], s->momentum[2], s->energy}};
  UNROLL
  for (int c = MOMENTUM; c < COMPONENTS; c++)
    trace.flux[c - 1] = flux[c];
  const Pack speed = at->terms & TERMS_CONVECTIVE ? gas_wave_speed(at->gas, s) : NOTHING;
  const Pack penalty = at->terms & TERMS_VISCOUS ? 2 * gas_penalty(at, s) : NOTHING;
  trace.damping = direction_length(at->normal) * (speed + penalty);
  return trace;
}

// F_c . normal, if it is among the terms.
KERNEL void normal_convection(const GasPoint *at, const GasState *s, Pack flux[COMPONENTS]) {
  gas_convective_flux(s, at->normal, flux);
  UNROLL
  for (int c = 0; c < COMPONENTS; c++)
    flux[c] = at->terms & TERMS_CONVECTIVE ? flux[c] : NOTHING;
}

KERNEL Trace gas_trace(const GasPoint *at, const Pack state[COMPONENTS],
                       const Pack (*derivatives)[COMPONENTS]) {
  const GasState s = own_state(at, state);
  Pack flux[COMPONENTS], viscous[COMPONENTS], changes[DIM][DIFFUSING];
  normal_convection(at, &s, flux);
  if (at->terms & TERMS_VISCOUS) {
    UNROLL
    for (int r = 0; r < DIM; r++)
      gas_chain_rule(&s, derivatives[r], 1, changes[r]);
    viscous_flux_along(at->gas, &s, DIM, at->rows, changes, at->normal, viscous);
    UNROLL
    for (int c = MOMENTUM; c < COMPONENTS; c++)
      flux[c] -= viscous_scale(at, &s) * viscous[c];
  }
  return trace_of(at, &s, flux);
}

// -F* = -{F_c - F_v} . n - (Lambda / 2 + nu sigma) [U], times the area element. That is the flux of
// Lax and Friedrichs. Another, if given, replaces its convective part in some lanes.
KERNEL void gas_face_inflow(const GasPoint *at, NumericalFlux *other, PackMask lanes,
                            const Trace *inner, const Trace *outer, Pack inflow[COMPONENTS]) {
  Pack momenta[3], mean[COMPONENTS];
  UNROLL
  for (int d = 0; d < 3; d++)
    momenta[d] = inner->state[MOMENTUM + d] + outer->state[MOMENTUM + d];
  const Pack mass = at->terms & TERMS_CONVECTIVE ? -direction_dot(at->normal, momenta) : NOTHING;
  const Pack damping = pack_max(inner->damping, outer->damping);
  UNROLL
  for (int c = 0; c < COMPONENTS; c++) {
    mean[c] = c == DENSITY ? mass : outer->flux[c - 1] - inner->flux[c - 1];
    inflow[c] = mean[c] - damping * (inner->state[c] - outer->state[c]);
  }
  if (!other || !(at->terms & TERMS_CONVECTIVE))
    return;
  const GasState left = gas_state(at->gas, inner->state), right = gas_state(at->gas, outer->state);
  const Pack area = 2 * direction_length(at->normal);
  Pack from_left[COMPONENTS], from_right[COMPONENTS], flux[COMPONENTS];
  gas_convective_flux(&left, at->normal, from_left);
  gas_convective_flux(&right, at->normal, from_right);
  other(at->gas, &left, &right, direction_scaled(at->normal, 2 / area).v, flux);
  UNROLL
  for (int c = 0; c < COMPONENTS; c++) {
    if (at->terms & TERMS_VISCOUS)
      flux[c] += pack_max(gas_penalty(at, &left), gas_penalty(at, &right)) *
                 (inner->state[c] - outer->state[c]);
    const Pack viscous = mean[c] + from_left[c] + from_right[c];
    inflow[c] = pack_select(lanes, viscous - area * flux[c], inflow[c]);
  }
}

// F_v(U, [U] n) / 2 along each row, times the area element: the term that makes diffusion
// symmetric.
KERNEL void gas_adjoint_fluxes(const GasPoint *at, const Trace *inner, const Trace *outer,
                               Pack (*out)[COMPONENTS]) {
  const GasState s = own_state(at, inner->state);
  const Direction normal = direction_scaled(at->normal, viscous_scale(at, &s));
  Pack jump[COMPONENTS], change[1][DIFFUSING];
  UNROLL
  for (int c = 0; c < COMPONENTS; c++)
    jump[c] = inner->state[c] - outer->state[c];
  gas_chain_rule(&s, jump, 1, change[0]);
  UNROLL
  for (int r = 0; r < DIM; r++)
    viscous_flux_along(at->gas, &s, 1, &normal, change, at->rows[r], out[r]);
}

#endif
