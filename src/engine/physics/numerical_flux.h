// The choices of compressible.flux.
#ifndef WHORL_ENGINE_PHYSICS_NUMERICAL_FLUX_H
#define WHORL_ENGINE_PHYSICS_NUMERICAL_FLUX_H

#include <stddef.h>

#include "engine/geometry/packs.h"
#include "engine/physics/gas.h"

// The convective flux per area from left to right, which is along the unit normal. Exchanging the
// states and reversing the normal must reverse it, because each side of a face computes its own.
typedef void NumericalFlux(const Gas *gas, const GasState *left, const GasState *right,
                           const Pack normal[3], Pack flux[COMPONENTS]);

NumericalFlux PRECISE(roe_flux), PRECISE(hllc_flux);

// In the order of case_flux_words. Lax-Friedrichs needs no function: it is a sum of two traces.
static NumericalFlux *const numerical_fluxes[] = {NULL, PRECISE(roe_flux), PRECISE(hllc_flux)};

// Lax-Friedrichs for the split forms, which damps with the speed of sound along the normal. The
// flux is through the area that is the normal's length.
KERNEL void rusanov_flux(const Gas *gas, const GasState *left, const GasState *right,
                         Direction normal, Pack flux[COMPONENTS]) {
  const Pack sound =
      pack_sqrt((Real)gas->gamma * pack_max(pack_abs(left->pressure * left->volume),
                                            pack_abs(right->pressure * right->volume)));
  const Pack speed = pack_max(pack_abs(direction_dot(normal, left->velocity)),
                              pack_abs(direction_dot(normal, right->velocity))) +
                     direction_length(normal) * sound;
  Pack from_left[COMPONENTS], from_right[COMPONENTS];
  gas_convective_flux(left, normal, from_left);
  gas_convective_flux(right, normal, from_right);
  UNROLL
  for (int c = 0; c < COMPONENTS; c++)
    flux[c] = 0.5 * (from_left[c] + from_right[c] +
                     speed * (gas_conserved(left, c) - gas_conserved(right, c)));
}

// Any of them through such an area.
KERNEL void numerical_flux_along(NumericalFlux *other, const Gas *gas, const GasState *left,
                                 const GasState *right, Direction normal, Pack flux[COMPONENTS]) {
  if (!other) {
    rusanov_flux(gas, left, right, normal, flux);
    return;
  }
  // The copies let the callers' own states stay in registers.
  const GasState states[2] = {*left, *right};
  const Pack area = direction_length(normal);
  Pack per_area[COMPONENTS];
  other(gas, &states[0], &states[1], direction_scaled(normal, 1 / area).v, per_area);
  UNROLL
  for (int c = 0; c < COMPONENTS; c++)
    flux[c] = area * per_area[c];
}

#endif
