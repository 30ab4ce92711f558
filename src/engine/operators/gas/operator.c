#include "engine/operators/gas/operator.h"

#include "base/memory.h"
#include "engine/operators/gas/split/split.h"
#include "engine/operators/gas/weak.h"

typedef struct {
  const GasOperator *op;
  const Vec *state;
  SlopeHook *hook;
  void *context;
} GasPass;

static const Vec *state_of(const GasPass *pass, LocalIndex batch) {
  return pass->state + (size_t)batch * COMPONENTS * pass->op->space->nodes;
}

static void add_sponge(const GasOperator *op, const Sponge *sponge, LocalIndex batch,
                       const Vec *state) {
  const Gas *gas = &op->gas;
  const int nodes = op->space->nodes;
  const Vec *strength = sponge_at(sponge, SPONGE_STRENGTH, batch);
  const Vec *velocity = sponge_at(sponge, SPONGE_VELOCITY, batch);
  const Vec *thermal = sponge_at(sponge, SPONGE_THERMAL, batch);
  for (int i = 0; i < nodes; i++) {
    const Vec pressure = sponge_at(sponge, SPONGE_PRESSURE, batch)[i] + gas->reference_pressure;
    const Vec temperature =
        sponge->has_temperature ? thermal[i] : vec_all(gas->reference_temperature);
    const Vec u[3] = {velocity[i], velocity[nodes + i], velocity[2 * nodes + i]};
    const Vec density =
        sponge->has_density ? thermal[i] : pressure / (gas->gas_constant * temperature);
    const GasState wanted = gas_state_from_primitives(gas, density, u, pressure);
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      op->slope[c * nodes + i] += strength[i] * (gas_conserved(&wanted, c) - state[c * nodes + i]);
  }
}

// The case's force and source. Both are integrated at the nodes.
static void add_forcing(const GasOperator *op, LocalIndex batch, const Vec *state) {
  const int nodes = op->space->nodes;
  const Vec *force = node_data_at(op->force, batch), *source = node_data_at(op->source, batch);
  Vec *restrict slope = op->slope;
  for (int i = 0; (force || op->drive) && i < nodes; i++) {
    const GasState s = gas_state_at(&op->gas, state + i, nodes);
    Vec sum[3], gain[COMPONENTS];
    UNROLL
    for (int d = 0; d < 3; d++)
      sum[d] = (force ? force[d * nodes + i] : NOTHING) + (op->drive ? op->drive[d] : 0);
    gas_force_source(&s, sum, gain);
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      slope[c * nodes + i] += gain[c];
  }
  for (int i = 0; source && i < COMPONENTS * nodes; i++)
    slope[i] += source[i];
}

static void add_sponges(const GasOperator *op, LocalIndex batch, const Vec *state) {
  for (int s = 0; s < op->sponges.count; s++)
    if (op->sponges.layers[s].acts[batch])
      add_sponge(op, &op->sponges.layers[s], batch, state);
}

// Completes op->slope, which holds the fluxes' part, and hands it on.
static void finish(void *context, LocalIndex batch, const Vec *slope) {
  const GasPass *pass = context;
  add_forcing(pass->op, batch, state_of(pass, batch));
  add_sponges(pass->op, batch, state_of(pass, batch));
  pass->hook(pass->context, batch, slope);
}

static void set_time(GasOperator *op, double time) {
  ghosts_set_time(&op->ghosts, time);
  point_data_update(op->force, time);
  point_data_update(op->source, time);
  sponges_set_time(&op->sponges, time);
}

bool operator_check_data(GasOperator *op, double time, Error *error) {
  set_time(op, time);
  return ghosts_check(&op->ghosts, error) && point_data_check(op->force, error) &&
         point_data_check(op->source, error) && sponges_check(&op->sponges, error);
}

void operator_apply(GasOperator *op, const Vec *state, double time, SlopeHook *hook,
                    void *context) {
  set_time(op, time);
  GasPass pass = {op, state, hook, context};
  if (op->split)
    split_apply(op->split, state, finish, &pass);
  else
    op->weak->apply(op->weak, state, finish, &pass);
}

Gas operator_gas(const ModelSettings *setup) {
  const CaseCompressible *model = &setup->compressible;
  const double sound = setup->flow.max_velocity / model->mach;
  const bool sutherland = model->viscosity_law == VISCOSITY_SUTHERLAND;
  return (Gas){.gamma = model->gamma,
               .gas_constant = model->gas_constant,
               .viscosity = setup->flow.viscosity * setup->flow.density,
               .conduction = model->gamma / model->prandtl,
               .reference_pressure =
                   model->absolute ? 0 : setup->flow.density * sound * sound / model->gamma,
               .reference_temperature = sound * sound / (model->gamma * model->gas_constant),
               .reference_density = setup->flow.density,
               .sutherland = sutherland ? model->sutherland : 0,
               .thins = setup->flow.viscosity > 0 && (sutherland || model->form != GAS_WEAK)};
}

const Rule *operator_nodes(const ModelSettings *setup) {
  const int n = setup->space.degree + 1;
  if (setup->compressible.form == GAS_WEAK)
    return quadrature_gauss(n);
  return setup->compressible.shocks ? quadrature_lobatto_inside(n) : quadrature_lobatto(n);
}

int operator_points(const ModelSettings *setup) {
  if (setup->compressible.form != GAS_WEAK)
    return setup->space.degree + 1;
  return space_quadrature_points(setup->space.degree, setup->space.quadrature);
}

double operator_heat_excess(const Gas *gas) {
  return fmax(1, gas->conduction / 2);
}

static bool read_forcing(GasOperator *op, const ModelSettings *setup, Error *error) {
  const FieldSource force = {setup->document, "flow", "force", setup->flow.force};
  const FieldSource source = {setup->document, "compressible", "source",
                              setup->compressible.source};
  const Rule *nodes = operator_nodes(setup);
  op->force = node_data_on(op->space, &force, nodes, error);
  op->source = op->force ? node_data_on(op->space, &source, nodes, error) : NULL;
  return op->source &&
         sponges_create(&op->sponges, setup, op->space, nodes, -op->gas.reference_pressure, error);
}

GasOperator *operator_create(const ModelSettings *setup, const Space *space, Error *error) {
  const bool weak = setup->compressible.form == GAS_WEAK;
  GasOperator *op = NEW(GasOperator, 1);
  op->space = space;
  op->gas = operator_gas(setup);
  op->terms = op->gas.viscosity > 0 ? TERMS_ALL : TERMS_CONVECTIVE;
  op->flux = numerical_fluxes[setup->compressible.flux];
  op->penalty = setup->flow.viscosity * operator_heat_excess(&op->gas) * space->n * space->n;
  op->q = operator_points(setup);
  const bool single = setup->compressible.precision == GAS_MIXED;
  op->frames = frames_create(space, weak ? op->q : 0, single);
  op->slope = NEW(Vec, COMPONENTS * space->nodes);
  if (weak)
    op->weak = (single ? weak_create_single : weak_create_double)(op, setup);
  const Rule *on_faces = weak ? quadrature_gauss(op->q) : operator_nodes(setup);
  if ((weak || (op->split = split_create(op, setup, error))) &&
      ghosts_create(&op->ghosts, setup, space, &op->gas, on_faces, error) &&
      read_forcing(op, setup, error))
    return op;
  operator_destroy(op);
  return NULL;
}

void operator_destroy(GasOperator *op) {
  if (!op)
    return;
  split_destroy(op->split);
  if (op->weak)
    op->weak->destroy(op->weak);
  ghosts_destroy(&op->ghosts);
  point_data_destroy(op->force);
  point_data_destroy(op->source);
  sponges_release(&op->sponges);
  free(op->slope);
  free(op);
}
