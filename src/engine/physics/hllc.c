// The HLLC flux of Toro, Spruce and Speares: two sound waves and the contact between them. Their
// speeds are bounded as by Davis, which keeps the states between them positive.
#include "engine/physics/numerical_flux.h"

void PRECISE(hllc_flux)(const Gas *gas, const GasState *left, const GasState *right,
                        const Pack normal[3], Pack flux[COMPONENTS]) {
  const Pack ul = pack_dot(left->velocity, normal), ur = pack_dot(right->velocity, normal);
  const Pack cl = gas_sound_speed(gas, left), cr = gas_sound_speed(gas, right);
  const Pack slowest = pack_min(ul - cl, ur - cr), fastest = pack_max(ul + cl, ur + cr);
  // The mass that crosses each of the two.
  const Pack ml = left->density * (slowest - ul), mr = right->density * (fastest - ur);
  const Pack contact = (right->pressure - left->pressure + ml * ul - mr * ur) / (ml - mr);

  // The side upwind of the contact, and its wave, which counts only if it runs against the stream.
  const PackMask from_left = contact >= 0;
  const Pack speed = pack_select(from_left, slowest, fastest), u = pack_select(from_left, ul, ur);
  const Pack wave =
      pack_select(from_left, pack_min(slowest, (Pack){0}), pack_max(fastest, (Pack){0}));
  const Pack pressure = pack_select(from_left, left->pressure, right->pressure);
  const Pack between = pressure + pack_select(from_left, ml, mr) * (contact - u);

  // F* = F + wave (U* - U), where (speed - contact) U* = (speed - u) U + the pressures' work.
  const Pack share = wave / (speed - contact), carried = u + share * (contact - u);
  UNROLL
  for (int c = 0; c < COMPONENTS; c++)
    flux[c] = carried * pack_select(from_left, gas_conserved(left, c), gas_conserved(right, c));
  UNROLL
  for (int i = 0; i < 3; i++)
    flux[MOMENTUM + i] += (pressure + share * (between - pressure)) * normal[i];
  flux[ENERGY] += pressure * u + share * (between * contact - pressure * u);
}
