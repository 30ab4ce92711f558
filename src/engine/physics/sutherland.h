// Sutherland's law of viscosity.
#ifndef WHORL_ENGINE_PHYSICS_SUTHERLAND_H
#define WHORL_ENGINE_PHYSICS_SUTHERLAND_H

#include "engine/kernels/pack_math.h"

// mu / mu_ref = (1 + S) T^1.5 / (T + S), with both temperatures over the reference one.
KERNEL Pack sutherland_factor(Real constant, Pack temperature) {
  const Pack t = pack_abs(temperature);
  return (1 + constant) * t * pack_sqrt(t) / (t + constant);
}

#endif
