// Roe's flux, F* = (F_left + F_right - sum of |speed| strength vector over the waves) / 2, with the
// waves of the Jacobian at Roe's average of the two states.
#include "engine/physics/numerical_flux.h"

// Harten's entropy fix: |speed|, rounded off below `least` so that no expansion shock can stand.
KERNEL Pack rounded_abs(Pack speed, Pack least) {
  return pack_select(pack_abs(speed) < least, (speed * speed + least * least) / (2 * least),
                     pack_abs(speed));
}

void PRECISE(roe_flux)(const Gas *gas, const GasState *left, const GasState *right,
                       const Pack normal[3], Pack flux[COMPONENTS]) {
  // The average weighs each side by the root of its density.
  const Pack density = pack_sqrt(left->density * right->density);
  const Pack share = left->density / (left->density + density);
  const Pack enthalpy = share * (left->energy + left->pressure) * left->volume +
                        (1 - share) * (right->energy + right->pressure) * right->volume;
  Pack u[3], du[3];
  UNROLL
  for (int i = 0; i < 3; i++) {
    u[i] = share * left->velocity[i] + (1 - share) * right->velocity[i];
    du[i] = right->velocity[i] - left->velocity[i];
  }
  const Pack kinetic = pack_dot(u, u) / 2,
             c = pack_sqrt((Real)(gas->gamma - 1) * (enthalpy - kinetic));
  const Pack un = pack_dot(u, normal), dun = pack_dot(du, normal);

  // |speed| strength, for sound against and along the normal, for entropy and for shear.
  const Pack compression = (right->pressure - left->pressure) / (c * c);
  const Pack against = rounded_abs(un - c, (Real)0.1 * c) * (compression - density * dun / c) / 2;
  const Pack along = rounded_abs(un + c, (Real)0.1 * c) * (compression + density * dun / c) / 2;
  const Pack entropy = pack_abs(un) * (right->density - left->density - compression);
  const Pack shear = pack_abs(un) * density;

  Pack waves[COMPONENTS], from_left[COMPONENTS], from_right[COMPONENTS];
  waves[DENSITY] = against + along + entropy;
  UNROLL
  for (int i = 0; i < 3; i++)
    waves[MOMENTUM + i] = waves[DENSITY] * u[i] + (along - against) * c * normal[i] +
                          shear * (du[i] - dun * normal[i]);
  waves[ENERGY] = (against + along) * enthalpy + (along - against) * c * un + entropy * kinetic +
                  shear * (pack_dot(u, du) - un * dun);

  const Direction n = {ANY_AXIS, {normal[0], normal[1], normal[2]}};
  gas_convective_flux(left, n, from_left);
  gas_convective_flux(right, n, from_right);
  UNROLL
  for (int k = 0; k < COMPONENTS; k++)
    flux[k] = (from_left[k] + from_right[k] - waves[k]) / 2;
}
