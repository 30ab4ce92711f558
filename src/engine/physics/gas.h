// The physics of an ideal gas at one point. Nothing here knows of cells or polynomials.
#ifndef WHORL_ENGINE_PHYSICS_GAS_H
#define WHORL_ENGINE_PHYSICS_GAS_H

#include <stdbool.h>

#include "engine/physics/sutherland.h"

// The conserved variables: density, momentum and total energy, each per volume.
enum { DENSITY = 0, MOMENTUM = 1, ENERGY = 4, COMPONENTS = 5 };

typedef struct {
  double gamma;
  double gas_constant;
  double viscosity;  // dynamic
  double conduction; // gamma / Pr: the diffusivity of internal energy over that of momentum
  // The case's pressures count from the first, which is 0 if they are absolute.
  double reference_pressure, reference_temperature, reference_density;
  double sutherland; // over the reference temperature; 0 for a constant viscosity
  // Whether penalties and steps follow the local kinematic viscosity, and not the reference one.
  bool thins;
} Gas;

// A vector of any length. Where `axis` is a constant other than ANY_AXIS, the other two components
// are known to vanish, and all arithmetic with them is left out.
enum { ANY_AXIS = 3 };
typedef struct {
  int axis;
  Pack v[3];
} Direction;

KERNEL Direction direction_scaled(Direction d, Pack factor) {
  return (Direction){d.axis, {factor * d.v[0], factor * d.v[1], factor * d.v[2]}};
}

KERNEL Pack direction_dot(Direction d, const Pack a[3]) {
  return d.axis == ANY_AXIS ? pack_dot(d.v, a) : d.v[d.axis] * a[d.axis];
}

// factor * d[i]
KERNEL Pack direction_times(Direction d, int i, Pack factor) {
  return d.axis == ANY_AXIS || d.axis == i ? factor * d.v[i] : NOTHING;
}

KERNEL Pack direction_length(Direction d) {
  return d.axis == ANY_AXIS ? pack_sqrt(pack_dot(d.v, d.v)) : pack_abs(d.v[d.axis]);
}

typedef struct {
  Pack density, momentum[3], energy;
  Pack volume; // 1 / density
  Pack velocity[3];
  Pack pressure;
} GasState;

// From conserved variables that lie `stride` apart, and one over their density.
KERNEL GasState gas_state_with(const Gas *gas, const Pack *conserved, int stride, Pack volume) {
  GasState s = {.density = conserved[DENSITY * stride], .energy = conserved[ENERGY * stride]};
  s.volume = volume;
  UNROLL
  for (int i = 0; i < 3; i++) {
    s.momentum[i] = conserved[(MOMENTUM + i) * stride];
    s.velocity[i] = s.momentum[i] * s.volume;
  }
  s.pressure = (Real)(gas->gamma - 1) * (s.energy - 0.5 * pack_dot(s.momentum, s.velocity));
  return s;
}

KERNEL GasState gas_state_at(const Gas *gas, const Pack *conserved, int stride) {
  return gas_state_with(gas, conserved, stride, 1 / conserved[DENSITY * stride]);
}

KERNEL GasState gas_state(const Gas *gas, const Pack conserved[COMPONENTS]) {
  return gas_state_at(gas, conserved, 1);
}

KERNEL GasState gas_state_from_primitives(const Gas *gas, Pack density, const Pack u[3],
                                          Pack pressure) {
  return (GasState){density,
                    {density * u[0], density * u[1], density * u[2]},
                    pressure * (Real)(1 / (gas->gamma - 1)) + 0.5 * density * pack_dot(u, u),
                    1 / density,
                    {u[0], u[1], u[2]},
                    pressure};
}

KERNEL Pack gas_conserved(const GasState *s, int component) {
  return component == DENSITY  ? s->density
         : component == ENERGY ? s->energy
                               : s->momentum[component - MOMENTUM];
}

// It stays finite where the pressure does not stay positive.
KERNEL Pack gas_sound_speed(const Gas *gas, const GasState *s) {
  return pack_sqrt(pack_abs((Real)gas->gamma * s->pressure * s->volume));
}

// |u| + c
KERNEL Pack gas_wave_speed(const Gas *gas, const GasState *s) {
  return pack_sqrt(pack_dot(s->velocity, s->velocity)) + gas_sound_speed(gas, s);
}

KERNEL Pack gas_internal_energy(const Gas *gas, const GasState *s) {
  return s->pressure * s->volume * (Real)(1 / (gas->gamma - 1));
}

// The dynamic viscosity, given the internal energy per mass.
KERNEL Pack gas_viscosity(const Gas *gas, Pack internal) {
  if (__builtin_expect(gas->sutherland == 0, 1))
    return pack_all(gas->viscosity);
  const double scale = (gas->gamma - 1) / (gas->gas_constant * gas->reference_temperature);
  return (Real)gas->viscosity * sutherland_factor((Real)gas->sutherland, (Real)scale * internal);
}

// The kinematic viscosity over the reference one, which must not be zero.
KERNEL Pack gas_thinness(const Gas *gas, const GasState *s) {
  return gas_viscosity(gas, gas_internal_energy(gas, s)) * pack_abs(s->volume) *
         (Real)(gas->reference_density / gas->viscosity);
}

// The quantities that diffuse: velocity, then internal energy per mass.
enum { HEAT = 3, DIFFUSING = 4 };

// The chain rule: their changes, times the density, for changes of the conserved variables that lie
// `stride` apart.
KERNEL void gas_chain_rule(const GasState *s, const Pack *change, int stride, Pack out[DIFFUSING]) {
  out[HEAT] = change[ENERGY * stride] - s->energy * s->volume * change[DENSITY];
  UNROLL
  for (int i = 0; i < 3; i++) {
    out[i] = change[(MOMENTUM + i) * stride] - s->velocity[i] * change[DENSITY];
    out[HEAT] -= s->velocity[i] * out[i];
  }
}

// F_c . d
KERNEL void gas_convective_flux(const GasState *s, Direction d, Pack flux[COMPONENTS]) {
  const Pack speed = direction_dot(d, s->velocity);
  flux[DENSITY] = direction_dot(d, s->momentum);
  UNROLL
  for (int i = 0; i < 3; i++)
    flux[MOMENTUM + i] = s->momentum[i] * speed + direction_times(d, i, s->pressure);
  flux[ENERGY] = (s->energy + s->pressure) * speed;
}

// The source (0, f, f . u) of a force per volume.
KERNEL void gas_force_source(const GasState *s, const Pack force[3], Pack source[COMPONENTS]) {
  source[DENSITY] = NOTHING;
  UNROLL
  for (int i = 0; i < 3; i++)
    source[MOMENTUM + i] = force[i];
  source[ENERGY] = pack_dot(force, s->momentum) / s->density;
}

#endif
