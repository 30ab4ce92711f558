// The scalars' own structures, and the parts of their step.
//
// The scheme is the incompressible model's: backward differences, with advection extrapolated.
// Diffusion is implicit in that model and extrapolated in a gas, whose steps are short anyway.
// Where the flow's step is too long for that, it is divided, and the velocity interpolated.
#ifndef WHORL_ENGINE_MODELS_SCALARS_SCALAR_H
#define WHORL_ENGINE_MODELS_SCALARS_SCALAR_H

#include "engine/geometry/geometry.h"
#include "engine/models/bdf.h"
#include "engine/models/scalars/scalars.h"
#include "engine/operators/advection.h"
#include "engine/solvers/helmholtz.h"

// Of one time level, over the domain. Masses are over the reference density.
typedef struct {
  double step; // that led to it; 0 for the first
  double mass, content;
  Outgo outgo; // known once its rate is
} LevelSums;

enum { SCALAR_ITEMS = 2 * MAX_ORDER };

typedef struct {
  const CaseScalar *wanted;
  // The known levels, newest first. Between steps the newest has no rate yet.
  Vec *values[MAX_ORDER], *rates[MAX_ORDER];
  struct {
    double known;
    LevelSums levels[MAX_ORDER];
  } past; // all of doubles, for checkpoints
  PointData *source, *boundary_value, *boundary_flux;
  Helmholtz *helmholtz; // NULL without diffusion
  bool borrows;         // that from an earlier scalar
  bool held;            // diffusion meets a given value on some boundary
  bool buoyant;
  double stiffness; // the largest eigenvalue of extrapolated diffusion, or 0
  char *flux_key;
  char *items[SCALAR_ITEMS]; // the names of its state
} Scalar;

// The flow at one end of a step.
typedef struct {
  Carrier carrier;
  // The largest on this rank: the sum of the rates of crossing cells, and one over the density.
  double crossing, rarity;
} Stream;

struct Scalars {
  const Solver *solver;
  const Space *space;
  ModelSettings settings;
  int count, order;
  Scalar *scalars;
  bool buoyant;
  bool same_limit; // the model chooses its steps for this very scheme
  bool conserves;  // the fluid's mass has no source
  Advection *advection;
  Workspace *workspace;      // NULL without diffusion
  Stream streams[2];         // at the start of a step and at its end
  Carrier between;           // made when first needed
  Vec *right;                // of diffusion
  Vec *work;                 // [MAX_PRIMITIVES][nodes]
  struct CellSummary *cells; // [batch]
};

// carrier.c
Carrier carrier_create(const Scalars *self);
void carrier_release(Carrier *carrier);
// From the solver's present state.
void stream_read(const Scalars *self, Stream *stream);
// At this share of the step. It lasts until the next call.
Carrier carrier_within(Scalars *self, double share);

// The mass that each node of a batch stands for. It lasts until the next call.
const Vec *carrier_masses(const Scalars *self, Carrier carrier, LocalIndex batch);

// balance.c. Of the cells of one batch.
typedef struct CellSummary {
  Vec mass, content;
  Vec least, most; // at the nodes
} CellSummary;

// Fills self->cells[batch].
void balance_summarise(const Scalars *self, Carrier carrier, const Vec *values, LocalIndex batch);

// What a field's integral should be: this content, if the fluid has this mass. Any further mass has
// the field's mean value.
typedef struct {
  double mass, content;
} Holding;

// The sums of a step, which share one reduction.
typedef struct {
  Outgo outgo;
  double added; // by sources and given fluxes
  Holding holding;
  double capacity; // the cells' masses times their ranges
} Balance;

// All that follow need the summaries of all batches, and keep them true.
// Collective. From this rank's outgo and what it added.
Balance balance_add_up(const Scalars *self, Outgo outgo, double added);

static inline Holding balance_total(const Scalars *self) {
  return balance_add_up(self, (Outgo){0}, 0).holding;
}
// Shifts each cell in proportion to the field's range in it, so that uniform parts stay as they
// are. Returns what it then holds.
Holding balance_correct(const Scalars *self, const Balance *present, Holding wanted, Vec *values);
// Collective. Brings the field within its bounds, and keeps its integral.
void balance_bound(const Scalars *self, const double bounds[2], Vec *values);

// diffusion.c. All are collective.
void diffusion_prepare(Scalars *self, Scalar *scalar);
// Takes diffusion off the newest level's rate, and gives what it takes out of this rank.
double diffusion_subtract(const Scalars *self, const Scalar *scalar, Carrier carrier, Vec *rate);
// This rank's part of the given fluxes into the fluid.
double diffusion_given_flux(const Scalars *self, const Scalar *scalar);
// From the values without diffusion in self->right, and a guess in `values`.
bool diffusion_solve(const Scalars *self, const Scalar *scalar, const Bdf *bdf, Vec *values,
                     Error *error);

#endif
