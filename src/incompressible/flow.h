// The incompressible solver's own structure, and the parts of a step.
#ifndef WHORL_INCOMPRESSIBLE_FLOW_H
#define WHORL_INCOMPRESSIBLE_FLOW_H

#include "dg/field.h"
#include "dg/solver.h"
#include "incompressible/bdf.h"
#include "incompressible/boundaries.h"
#include "incompressible/convection.h"
#include "incompressible/coupling.h"
#include "incompressible/penalty.h"
#include "linear/helmholtz.h"
#include "linear/poisson.h"

typedef enum { SYSTEM_PRESSURE, SYSTEM_VISCOUS, SYSTEM_PENALTY } SystemKind;

// The known time levels, newest first. The pressure is divided by the density.
typedef struct {
  Vec *velocity[MAX_ORDER];
  Vec *pressure[MAX_ORDER];
  double steps[MAX_ORDER]; // that led to each level; 0 for the initial one
  double known;            // how many levels; a double, because a checkpoint keeps it
} History;

// The largest values in the domain.
typedef struct {
  double crossing_rate; // |J^-1 u|
  double drift_rate;    // the sum of the magnitudes of a cell's three mean components of J^-1 u
  double speed;         // infinite if any value is not finite
} Extremes;

typedef struct Flow Flow;

// A way to do the convective part of a step.
typedef struct {
  // Collective. Fills flow->intermediate with the velocity after convection and the body force.
  void (*advance)(Flow *flow, const Bdf *bdf, double time);
  // Collective. Rebuilds what it keeps of earlier levels, after the history was replaced.
  void (*recall)(Flow *flow, double time);
} ConvectiveStep;

// Extrapolates the convective term, with one evaluation per step.
extern const ConvectiveStep convective_extrapolation;
// Carries the earlier levels along the flow in substeps, which allows longer steps.
extern const ConvectiveStep convective_subcycling;

struct Flow {
  Solver solver;
  const Case *setup;
  const CaseIncompressible *settings;
  const Space *space;
  Space *pressure_space;
  Frames *frames;
  Boundaries *boundaries;
  NodeData *force;
  Convection *convection;
  Coupling *coupling;
  Penalty *penalty;
  Workspace *workspace;
  Poisson *poisson;
  Helmholtz *helmholtz;

  History history;
  const ConvectiveStep *convective;
  Vec *rates[MAX_ORDER]; // [order] extrapolation's convective term of each level
  Vec *intermediate;     // one of the rates, whose term has had its last use
  Vec *spare;            // a further vector field, only for the penalty in the projection
  Vec *poisson_right;
  Vec *wall_flux; // [boundary face][n^2]
  Vec *wall_work;

  Extremes extremes;      // of the newest level
  double reference_speed; // the largest that the case's data explain
};

// Collective. One step of the dual splitting scheme.
bool splitting_advance(Flow *flow, double time, double size, Error *error);

// Fills flow->wall_flux with the normal velocity that makes the pressure's condition consistent.
void wall_flux_compute(Flow *flow, const Bdf *bdf);
size_t wall_flux_work_length(const Space *space);

// Collective. Of the newest level.
Extremes courant_measure(const Flow *flow);

// Collective. Records that the solution blew up, with the place where it is fastest.
bool courant_report_blow_up(const Flow *flow, Error *error);

double courant_local_step(const Flow *flow);
double courant_global_step(const Flow *flow);

// out[length] = sum of weights[i] fields[i][offset ...], over the first `count` fields. It may be
// part of one of them.
static inline void levels_combine(int count, const double *weights, Vec *const *fields,
                                  size_t offset, size_t length, Vec *out) {
  const Vec *a = fields[0] + offset;
  const Vec *b = fields[count > 1] + offset, *c = fields[count - 1] + offset;
  const double first = weights[0], second = count > 1 ? weights[1] : 0;
  if (count < 3) {
    for (size_t i = 0; i < length; i++)
      out[i] = first * a[i] + second * b[i];
    return;
  }
  const double third = weights[2];
  for (size_t i = 0; i < length; i++)
    out[i] = first * a[i] + second * b[i] + third * c[i];
}

// Makes the last of fields[count] the first.
static inline void levels_rotate(int count, Vec **fields) {
  Vec *last = fields[count - 1];
  for (int i = count - 1; i > 0; i--)
    fields[i] = fields[i - 1];
  fields[0] = last;
}

// out[3][nodes] += scale * the body force per mass.
static inline void flow_add_force(const Flow *flow, LocalIndex batch, double scale, Vec *out) {
  const Vec *force = node_data_at(flow->force, batch);
  const double factor = scale / flow->solver.density;
  for (int i = 0; force && i < 3 * flow->space->nodes; i++)
    out[i] += factor * force[i];
}

#endif
