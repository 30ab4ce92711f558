// The advection of a scalar, u . grad phi, with an upwind flux.
//
// It is collocated, in the split form (u . grad phi + div(u phi) - phi div u) / 2. That vanishes
// for a uniform scalar whatever the velocity, and has the energy balance of exact integration, so
// it needs no further points against aliasing.
#ifndef WHORL_ENGINE_OPERATORS_ADVECTION_H
#define WHORL_ENGINE_OPERATORS_ADVECTION_H

#include "engine/faces/traces.h"
#include "engine/geometry/field.h"
#include "engine/kernels/matrix.h"

// The flow that carries scalars.
typedef struct {
  Vec *fluxes;  // [batch][DIM][nodes] det J J^-1 u
  Vec *density; // [batch][nodes] over the reference density; NULL where that is constant
} Carrier;

// Per time, out of the domain: the mass over the reference density, and that times the scalar.
typedef struct {
  double mass, scalar;
} Outgo;

typedef struct {
  const Space *space;
  const Basis *basis;
  PointData *wall_velocity;
  const TraceHooks *hooks;
  Vec *work; // [4][nodes]
  // The evaluation in progress.
  Carrier carrier;
  const Vec *scalar;
  const PointData *entering; // the scalar's value in what flows in
  Vec *rate;
  Vec outgo[2];
} Advection;

// Collective. NULL on failure.
Advection *advection_create(const Document *document, const Space *space, Error *error);
void advection_destroy(Advection *self);

// Collective. Fills rate[batch][nodes] with the term's nodal values, and gives this rank's outgo.
Outgo advection_apply(Advection *self, Carrier carrier, double time, const Vec *scalar,
                      const PointData *entering, Vec *rate);

// The rest is for the operator's own files.
const TraceHooks *advection_hooks(int n);

// A record holds the scalar, and then the flux out of the publishing cell.
enum { ADVECTION_FIELDS = 2 };

// Turns the boundary lanes of `outer`, which are copies of `inner`, into ghost values.
void advection_ghosts(Advection *self, int index, const Vec *inner, Vec *outer);

#endif
