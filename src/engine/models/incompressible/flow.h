// The incompressible solver's own structure, and the parts of a step.
#ifndef WHORL_ENGINE_MODELS_INCOMPRESSIBLE_FLOW_H
#define WHORL_ENGINE_MODELS_INCOMPRESSIBLE_FLOW_H

#include "base/memory.h"
#include "engine/geometry/field.h"
#include "engine/models/bdf.h"
#include "engine/models/bulk.h"
#include "engine/models/incompressible/boundaries.h"
#include "engine/models/incompressible/pace.h"
#include "engine/models/solver.h"
#include "engine/operators/incompressible/convection.h"
#include "engine/operators/incompressible/coupling.h"
#include "engine/operators/incompressible/penalty.h"
#include "engine/operators/sponge.h"
#include "engine/solvers/helmholtz.h"
#include "engine/solvers/poisson.h"

typedef enum { SYSTEM_PRESSURE, SYSTEM_VISCOUS, SYSTEM_PENALTY } SystemKind;

// The known time levels, newest first. The pressure is divided by the density, and lacks its
// hydrostatic part.
typedef struct {
  Vec *velocity[MAX_ORDER];
  Vec *pressure[MAX_ORDER];
  double steps[MAX_ORDER];    // that led to each level; 0 for the initial one
  double known;               // how many levels; a double, because a checkpoint keeps it
  double time;                // of the newest
  LinearPressure hydrostatic; // of the newest
  Vec *correction;            // what the penalty terms added to the velocity in the last step
  double relaxation;   // the time in which the pressure removes an earlier level's divergence
  double energy_limit; // see budget.c; 0 before the first step
} History;

// Of the newest level. Rates are those of crossing cells, J^-1 u, and "sum" is that of the
// magnitudes of their three components.
typedef struct {
  // The largest in the domain.
  double crossing_rate; // the length of the rate at a node
  double drift_rate;    // the sum for the rates that last across a cell
  double corner_rate;   // the sum at a cell's corner
  double speed;         // infinite if any value is not finite
  // Integrals, per unit of density.
  double energy;
  double power; // of the body force
} Survey;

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

// What the boundary's shape means for a step, with both over a length squared.
typedef struct {
  double stiffness; // (k + 1)^2 over the product of a cell's sizes across and along a boundary
  double bulge;     // the largest Gaussian curvature of a convex slip wall
} Walls;

struct Flow {
  Solver solver;
  ModelSettings setup;
  const CaseIncompressible *settings;
  const Space *space;
  Space *pressure_space;
  Nodal nodal;
  Boundaries *boundaries;
  PointData *force;
  Sponges sponges;
  Bulk bulk;
  Hydrostatic hydrostatic;
  Pace *pace;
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
  Vec *poisson_right;
  Vec *wall_flux; // [boundary face][n^2]
  Vec *wall_work; // also for whatever else needs room for a batch or two

  Vec *stokes_work; // made when first needed

  int doubtful_steps; // to come, whose guesses of the pressure may be poor
  Walls walls;
  Survey survey;
  double reference_speed; // the largest that the case's data explain
};

extern const ModelFields incompressible_fields;

// Collective. One step of the dual splitting scheme.
bool splitting_advance(Flow *flow, double size, Error *error);

// Fills flow->wall_flux with the normal velocity that makes the pressure's condition consistent.
void wall_flux_compute(Flow *flow, const Bdf *bdf);
size_t wall_flux_work_length(const Space *space);

// Collective. The curvatures are those of the slip walls, or NULL.
Walls walls_measure(const Space *space, const Vec *curvatures);

// Collective. Moves a velocity and a pressure that satisfy the momentum equation with these
// factors, until the velocity is also free of divergence. Overwrites flow->intermediate, and
// counts its viscous solves.
Outcome stokes_correct(Flow *flow, Factors factors, const Goal *goal, Vec *velocity, Vec *pressure);

// Survey's members in each lane, with the squares of its lengths.
typedef struct {
  Vec crossing, drift, corner, speed, energy, power;
} SurveyLanes;

typedef struct {
  void (*add)(const Flow *flow, LocalIndex batch, SurveyLanes *all);
} SurveyKernel;
const SurveyKernel *survey_kernel(int n);

// Collective.
Survey survey_take(const Flow *flow);

// Collective, after a step that began with this energy. Refuses a speed or an energy that the
// case's data do not explain.
bool budget_check(Flow *flow, double earlier_energy, Error *error);

double courant_local_step(const Flow *flow); // collective
double courant_global_step(const Flow *flow);

// out[3][nodes] += scale * the forces per mass, less the hydrostatic pressure's gradient. They are
// those at the end of a step, or without one those of the newest level but for sponges.
void flow_add_force(const Flow *flow, const Bdf *step, LocalIndex batch, double scale, Vec *out);
// The most power that sponges can supply to a batch, whatever its velocity.
Vec flow_sponge_power(const Flow *flow, LocalIndex batch);
bool flow_is_forced(const Flow *flow);

// out = scale * M in, on one batch of a vector field. May work in place.
static inline void flow_weigh(const Flow *flow, LocalIndex batch, double scale, const Vec *in,
                              Vec *out) {
  const Metrics determinants = geometry_determinants(flow->space, batch);
  const int nodes = flow->space->nodes;
  for (int p = 0; p < nodes; p++) {
    const Vec mass = scale * geometry_mass(flow->space, determinants, p);
    UNROLL
    for (int c = 0; c < 3; c++)
      out[c * nodes + p] = mass * in[c * nodes + p];
  }
}

#endif
