// The convective term in divergence form, over-integrated, with a Lax-Friedrichs flux.
#ifndef WHORL_ENGINE_OPERATORS_INCOMPRESSIBLE_CONVECTION_H
#define WHORL_ENGINE_OPERATORS_INCOMPRESSIBLE_CONVECTION_H

#include "engine/faces/traces.h"
#include "engine/geometry/geometry.h"
#include "engine/kernels/matrix.h"
#include "engine/operators/backflow.h"
#include "engine/operators/incompressible/sink.h"

// What one evaluation acts on.
typedef struct {
  const Vec *carried;
  // The velocity that carries it. Where the two are the same field, the term is div(u u).
  const Vec *carrier;
  double time;           // of the boundary data
  double boundary_scale; // the carried field's boundary value over the carrier's
} Transport;

// Integrals over one outflow.
typedef struct {
  double entering, leaving; // volume per time
  // Weighted by the first: the square of the velocity, and of the change that its normal
  // derivative would make over the domain's length.
  double energy, change;
} Reflux;

typedef struct {
  const Space *space;
  int points; // per direction
  double upwind;
  const Basis *basis;           // from the nodes to the points
  MetricStore *cells, *faces;   // of Cofactors and FaceNormal, at the points
  PointData *boundary_velocity; // at the points
  PointData *boundary_slope;    // an outflow's normal derivative, at the points
  Backflow *backflow;
  Reflux *reflux; // [mesh->boundary_count], or NULL if no rank has an outflow
  Vec *jumps;     // [batch][SIDES] the largest of the carrier's normal part, in the last evaluation
  TraceHooks hooks;
  Vec *work;
  // The evaluation in progress.
  Transport transport;
  int fields; // 3, or 6 if the carrier is another field
  Sink sink;
} Convection;

// Collective. NULL on failure.
Convection *convection_create(const ModelSettings *setup, const Space *space, Error *error);
void convection_destroy(Convection *convection);

// Collective. Hands the sink the term's nodal values: the weak form times the inverse mass.
void convection_apply(Convection *convection, const Transport *transport, Sink sink);

// The rest is for the operator's own files.

const TraceHooks *convection_hooks(int n); // for the 3/2 rule
extern const TraceHooks *const convection_hooks_any;

// Fields 0 to 2 are the carried components, and the last three are the carrier's.
KERNEL const Vec *convection_field(const Convection *self, LocalIndex batch, int field) {
  const Vec *source = field < 3 ? self->transport.carried : self->transport.carrier;
  return vector_batch(self->space, source, batch) + field % 3 * self->space->nodes;
}

// Collective, before a pass. Fills self->reflux from the carrier.
void convection_judge_backflow(const Convection *self);

// Turns the boundary lanes of `outer`, which are copies of the inner trace, into ghost values.
void convection_ghosts(const Convection *self, int index, Vec *outer);

#endif
