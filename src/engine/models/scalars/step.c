// One step of the scalars.
#include <string.h>

#include "engine/models/scalars/scalar.h"

// Beyond this, the steps would never end.
static const double MOST_SUBSTEPS = 1e4;

typedef struct {
  Scalars *all;
  Scalar *scalar;
  Bdf bdf;
  double weights[2][MAX_ORDER]; // of the known levels, and of their rates
  bool implicit;
} ScalarStep;

static void set_time(const Scalar *scalar, double time) {
  point_data_update(scalar->boundary_value, time);
  point_data_update(scalar->boundary_flux, time);
}

bool scalars_check_data(Scalars *self, double time, Error *error) {
  for (const Scalar *scalar = self->scalars; scalar < self->scalars + self->count; scalar++) {
    set_time(scalar, time);
    point_data_update(scalar->source, time);
    if (!point_data_check(scalar->source, error) ||
        !point_data_check(scalar->boundary_value, error) ||
        !point_data_check(scalar->boundary_flux, error))
      return false;
  }
  return true;
}

// The newest level's rate, and this rank's part of its outgo.
static Outgo take_rate(Scalars *self, const Scalar *scalar, Carrier carrier, double time) {
  set_time(scalar, time);
  Outgo outgo = advection_apply(self->advection, carrier, time, scalar->values[0],
                                scalar->boundary_value, scalar->rates[0]);
  if (scalar->stiffness > 0)
    outgo.scalar += diffusion_subtract(self, scalar, carrier, scalar->rates[0]);
  return outgo;
}

// A source adds nothing beyond the bounds. Returns what it does add to the cells.
static Vec add_source(const ScalarStep *step, Carrier carrier, LocalIndex batch, Vec *values) {
  const CaseScalar *wanted = step->scalar->wanted;
  const Vec *source = point_data_at(step->scalar->source, batch), zero = {0};
  const Vec *masses = carrier_masses(step->all, carrier, batch);
  Vec added = {0};
  for (int i = 0; i < step->all->space->nodes; i++) {
    Vec change = step->bdf.step / step->bdf.gamma * source[i];
    if (wanted->bounded)
      change = vec_max(vec_min(change, vec_max(wanted->bounds[1] - values[i], zero)),
                       vec_min(wanted->bounds[0] - values[i], zero));
    values[i] += change;
    added += masses[i] * change;
  }
  return added * space_live(step->all->space, batch);
}

// The new values without implicit diffusion go to `out`, and are summarised if wanted. With such
// diffusion, the oldest level becomes its guess. Returns what the source added on this rank.
static double predict(const ScalarStep *step, Carrier carrier, bool summarise, Vec *out) {
  const Scalars *all = step->all;
  const Scalar *scalar = step->scalar;
  const size_t nodes = all->space->nodes;
  const int order = step->bdf.order;
  Vec added = {0}, *change = all->work + nodes;
  for (LocalIndex batch = 0; batch < all->space->batch_count; batch++) {
    const size_t first = batch * nodes;
    levels_combine(order, step->weights[1], scalar->rates, first, nodes, change);
    levels_combine(order, step->weights[0], scalar->values, first, nodes, out + first);
    for (size_t i = 0; i < nodes; i++)
      out[first + i] += change[i];
    if (step->implicit)
      levels_combine(order, step->bdf.beta, scalar->values, first, nodes,
                     scalar->values[all->order - 1] + first);
    if (!scalar->source->vanishes)
      added += add_source(step, carrier, batch, out + first);
    if (summarise)
      balance_summarise(all, carrier, out, batch);
  }
  return vec_sum(added);
}

// The same scheme for the integrals.
static Holding expected_holding(const ScalarStep *step, double added) {
  Holding holding = {0, added};
  for (int level = 0; level < step->bdf.order; level++) {
    const LevelSums *sums = &step->scalar->past.levels[level];
    const double own = step->weights[0][level], rate = step->weights[1][level];
    holding.mass += own * sums->mass + rate * sums->outgo.mass;
    holding.content += own * sums->content + rate * sums->outgo.scalar;
  }
  return holding;
}

static ScalarStep plan_step(Scalars *self, Scalar *scalar, double size) {
  const double steps[] = {scalar->past.levels[0].step, scalar->past.levels[1].step};
  // Levels that lie close together say little about a long step.
  if (size > 8 * steps[0])
    scalar->past.known = 1;
  ScalarStep step = {self, scalar, bdf_create((int)scalar->past.known, size, steps),
                     .implicit = scalar->helmholtz && !self->solver->gas};
  for (int level = 0; level < step.bdf.order; level++) {
    step.weights[0][level] = step.bdf.alpha[level] / step.bdf.gamma;
    step.weights[1][level] = -size * step.bdf.beta[level] / step.bdf.gamma;
  }
  return step;
}

// Collective. Corrects the integral, from this rank's outgo and what it added. Returns the result.
static Holding settle(const ScalarStep *step, Outgo outgo, double added, Vec *values) {
  const Balance balance = balance_add_up(step->all, outgo, added);
  step->scalar->past.levels[0].outgo = balance.outgo;
  return step->all->conserves
             ? balance_correct(step->all, &balance, expected_holding(step, balance.added), values)
             : balance.holding;
}

static bool accept_level(const ScalarStep *step, Holding holding, Error *error) {
  const Scalars *self = step->all;
  Scalar *scalar = step->scalar;
  levels_rotate(self->order, scalar->values);
  levels_rotate(self->order, scalar->rates);
  // Before the bounds, which would hide it.
  if (!isfinite(holding.content))
    return error_set(error, STATUS_DIVERGED, "[%s] is no longer finite; take smaller steps",
                     scalar->wanted->section);
  if (scalar->wanted->bounded) {
    balance_bound(self, scalar->wanted->bounds, scalar->values[0]);
    holding = balance_total(self);
  }
  LevelSums *levels = scalar->past.levels;
  memmove(levels + 1, levels, (MAX_ORDER - 1) * sizeof *levels);
  *levels = (LevelSums){step->bdf.step, holding.mass, .content = holding.content};
  scalar->past.known = fmin(scalar->past.known + 1, self->order);
  return true;
}

// From one share of the flow's step to another. What diffuses through a boundary with a given value
// is not known beforehand, so there the integral is corrected before diffusion, and else after it.
static bool take_step(Scalars *self, Scalar *scalar, double time, double whole,
                      const double shares[2], Error *error) {
  const ScalarStep step = plan_step(self, scalar, whole * (shares[1] - shares[0]));
  const Outgo outgo =
      take_rate(self, scalar, carrier_within(self, shares[0]), time + whole * shares[0]);
  set_time(scalar, time + whole * shares[1]);
  point_data_update(scalar->source, time + whole * shares[1]);

  const Carrier carrier = carrier_within(self, shares[1]);
  const bool late = step.implicit && !scalar->held;
  Vec *values = scalar->values[self->order - 1], *explicit = step.implicit ? self->right : values;
  double added = predict(&step, carrier, !late, explicit);
  if (!step.implicit)
    return accept_level(&step, settle(&step, outgo, added, values), error);
  if (late)
    added += step.bdf.step / step.bdf.gamma * diffusion_given_flux(self, scalar);
  else
    settle(&step, outgo, added, explicit);
  if (!diffusion_solve(self, scalar, &step.bdf, values, error))
    return false;
  for (LocalIndex batch = 0; batch < self->space->batch_count; batch++)
    balance_summarise(self, carrier, values, batch);
  return accept_level(&step, late ? settle(&step, outgo, added, values) : balance_total(self),
                      error);
}

// The longest stable substep, given the largest of the streams' two measures.
static double longest_substep(const Scalars *self, const Scalar *scalar, const double largest[2]) {
  return bdf_reach(self->order) / (convection_radius(self->space->degree, 0.5) * largest[0] +
                                   scalar->stiffness * largest[1]);
}

bool scalars_advance(Scalars *self, double time, double step, Error *error) {
  Stream *streams = self->streams;
  stream_read(self, &streams[1]);
  double largest[2] = {0, 0};
  if (!self->same_limit) {
    largest[0] = fmax(streams[0].crossing, streams[1].crossing);
    largest[1] = fmax(streams[0].rarity, streams[1].rarity);
    MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, self->space->mesh->comm);
  }
  for (Scalar *scalar = self->scalars; scalar < self->scalars + self->count; scalar++) {
    const double count = fmax(ceil(step / longest_substep(self, scalar, largest)), 1);
    if (count > MOST_SUBSTEPS)
      return error_set(error, STATUS_DIVERGED,
                       "[%s] would need %.3g steps within one of the flow; give time.max_step",
                       scalar->wanted->section, count);
    for (int i = 0; i < (int)count; i++)
      if (!take_step(self, scalar, time, step, (double[]){i / count, (i + 1) / count}, error))
        return false;
  }
  const Stream start = streams[0];
  streams[0] = streams[1];
  streams[1] = start;
  return true;
}
