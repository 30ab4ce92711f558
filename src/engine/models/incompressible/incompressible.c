#include "engine/models/incompressible/incompressible.h"

#include <string.h>

#include "engine/kernels/transform.h"
#include "engine/models/incompressible/flow.h"

// Collective. Sets one level from [initial] or [exact].
static bool set_level(Flow *flow, bool exact, int level, double time, Error *error) {
  const CaseState *state = exact ? &flow->setup.exact : &flow->setup.initial;
  const char *section = exact ? "exact" : "initial";
  const FieldSource velocity = {flow->setup.document, section, "velocity", state->velocity};
  const FieldSource pressure = {flow->setup.document, section, "pressure", state->pressure};
  const Space *space = flow->pressure_space;
  Vec *values = flow->history.pressure[level];
  if (!field_interpolate_source(flow->space, &velocity, time, flow->history.velocity[level],
                                error) ||
      !field_interpolate_source(space, &pressure, time, values, error))
    return false;
  for (size_t i = 0; i < (size_t)space->batch_count * space->nodes; i++)
    values[i] /= flow->solver.density;
  return true;
}

// Takes the levels before the first from the exact solution, so that no step has a lower order.
static bool start_exactly(Flow *flow, double time, double step, Error *error) {
  for (int level = 1; level < flow->settings->order; level++) {
    flow->history.steps[level - 1] = step;
    if (!set_level(flow, true, level, time - level * step, error))
      return false;
  }
  flow->history.known = flow->settings->order;
  flow->convective->recall(flow, time);
  return true;
}

// Initial data and checkpoints may hold the whole pressure. One that is not given is best taken as
// hydrostatic.
static void take_out_hydrostatic(Flow *flow) {
  History *history = &flow->history;
  const Space *space = flow->pressure_space;
  const LinearPressure linear = hydrostatic_pressure(&flow->hydrostatic, history->time);
  const CaseState *start = flow->setup.exact.start ? &flow->setup.exact : &flow->setup.initial;
  if (!hydrostatic_vanishes(&history->hydrostatic) || hydrostatic_vanishes(&linear) ||
      (history->time == 0 && !expression_is_given(start->pressure) && !start->from))
    return;
  for (int level = 0; level < history->known; level++)
    for (LocalIndex batch = 0; batch < space->batch_count; batch++)
      hydrostatic_add_to_batch(&linear, -1, space, batch,
                               history->pressure[level] + (size_t)batch * space->nodes);
  history->hydrostatic = linear;
  flow->doubtful_steps = MAX_ORDER;
}

static bool advance(Solver *solver, double time, double step, Error *error) {
  Flow *flow = (Flow *)solver;
  if (flow->setup.exact.start && flow->history.steps[0] == 0 &&
      !start_exactly(flow, time, step, error))
    return false;
  take_out_hydrostatic(flow);
  flow->history.time = time;
  if (!splitting_advance(flow, step, error))
    return false;
  const double earlier_energy = flow->survey.energy;
  flow->survey = survey_take(flow);
  return budget_check(flow, earlier_energy, error);
}

static double local_step(Solver *solver) {
  return courant_local_step((Flow *)solver);
}

static double global_step(const Solver *solver) {
  return courant_global_step((const Flow *)solver);
}

static void state(Solver *solver, SolverState *out) {
  static const char *const velocities[] = {"velocity", "velocity_1", "velocity_2"};
  static const char *const pressures[] = {"kinematic_pressure", "kinematic_pressure_1",
                                          "kinematic_pressure_2"};
  Flow *flow = (Flow *)solver;
  History *history = &flow->history;
  const int n = flow->space->n;
  out->field_count = out->number_count = 0;
  for (int level = 0; level < flow->settings->order; level++) {
    out->fields[out->field_count++] =
        (StateField){velocities[level], 3, n, history->velocity[level], DIM == 2};
    out->fields[out->field_count++] =
        (StateField){pressures[level], 1, n - 1, history->pressure[level], DIM == 2};
  }
  out->fields[out->field_count++] =
      (StateField){"penalty_correction", 3, n, history->correction, DIM == 2};
  out->numbers[out->number_count++] = (StateNumbers){"level_steps", MAX_ORDER, history->steps};
  out->numbers[out->number_count++] = (StateNumbers){"level_count", 1, &history->known};
  out->numbers[out->number_count++] = (StateNumbers){"hydrostatic", 4, history->hydrostatic.terms};
  out->numbers[out->number_count++] = (StateNumbers){"relaxation", 1, &history->relaxation};
  out->numbers[out->number_count++] = (StateNumbers){"energy_limit", 1, &history->energy_limit};
  bulk_state(&flow->bulk, solver, out);
}

static void take_stock(Flow *flow) {
  flow->survey = survey_take(flow);
  flow->reference_speed = fmax(flow->setup.flow.max_velocity, flow->survey.speed);
}

static void resume(Solver *solver, double time) {
  Flow *flow = (Flow *)solver;
  flow->history.time = time;
  flow->history.known = fmax(1, fmin(flow->history.known, flow->settings->order));
  flow->convective->recall(flow, time);
  take_stock(flow);
}

static void destroy(Solver *solver) {
  Flow *flow = (Flow *)solver;
  for (int level = 0; level < MAX_ORDER; level++) {
    free(flow->history.velocity[level]);
    free(flow->history.pressure[level]);
    free(flow->rates[level]);
  }
  free(flow->history.correction);
  free(flow->stokes_work);
  free(flow->poisson_right);
  free(flow->wall_flux);
  free(flow->wall_work);
  if (flow->workspace) {
    helmholtz_destroy(flow->helmholtz);
    poisson_destroy(flow->poisson);
    workspace_destroy(flow->workspace);
  }
  penalty_destroy(flow->penalty);
  coupling_destroy(flow->coupling);
  convection_destroy(flow->convection);
  pace_destroy(flow->pace);
  point_data_destroy(flow->force);
  sponges_release(&flow->sponges);
  boundaries_destroy(flow->boundaries);
  space_destroy(flow->pressure_space);
  free(flow);
}

static const SolverMethods methods = {local_step, global_step, advance, &incompressible_fields,
                                      state,      resume,      destroy};

static void allocate_fields(Flow *flow) {
  const Space *space = flow->space;
  const size_t length = 3 * (size_t)space->nodes, pressure_length = flow->pressure_space->nodes;
  for (int level = 0; level < flow->settings->order; level++) {
    flow->history.velocity[level] = space_new_field(space, length);
    flow->history.pressure[level] = space_new_field(space, pressure_length);
    if (level == 0 || flow->convective == &convective_extrapolation)
      flow->rates[level] = space_new_field(space, length);
  }
  flow->history.known = 1;
  flow->history.correction = space_new_field(space, length);
  flow->poisson_right = space_new_field(space, pressure_length);
  flow->wall_flux = NEW(Vec, (size_t)space->boundary_face_count * space->face_nodes);
  flow->wall_work = NEW(Vec, wall_flux_work_length(space));
}

// Everything that can refuse the case. A recorded error makes each later part fail too.
static bool read_case(Flow *flow, Error *error) {
  const ModelSettings *setup = &flow->setup;
  flow->boundaries = boundaries_create(setup, flow->space, flow->pressure_space, error);
  flow->force = node_data_create(
      flow->space, &(FieldSource){setup->document, "flow", "force", setup->flow.force}, error);
  flow->convection = convection_create(setup, flow->space, error);
  return set_level(flow, setup->exact.start, 0, 0, error) &&
         bulk_create(&flow->bulk, setup, flow->space, error) &&
         sponges_create(&flow->sponges, setup, flow->space, quadrature_gauss(flow->space->n), 0,
                        error);
}

static void create_operators(Flow *flow) {
  flow->hydrostatic = hydrostatic_create(&flow->setup, flow->space);
  flow->pace = pace_create(flow->boundaries, flow->force);
  nodal_init(&flow->nodal, flow->space);
  flow->coupling = coupling_create(&flow->nodal);
  flow->penalty = penalty_create(flow->settings, flow->space);
  flow->workspace = workspace_create(flow->space);
  flow->poisson =
      poisson_create(flow->pressure_space, flow->boundaries->pressure_conditions, flow->workspace);
  flow->helmholtz =
      helmholtz_create(flow->space, 3, flow->boundaries->velocity_conditions, flow->workspace);
  flow->walls = walls_measure(flow->space, helmholtz_laplace(flow->helmholtz)->curvatures);
}

Solver *incompressible_create(const ModelSettings *setup, const Space *space, Error *error) {
  Flow *flow = NEW(Flow, 1);
  flow->solver = (Solver){.methods = &methods,
                          .space = space,
                          .mesh = space->mesh,
                          .degree = space->degree,
                          .viscosity = setup->flow.viscosity,
                          .density = setup->flow.density,
                          .system_count = 3,
                          .systems = {[SYSTEM_PRESSURE] = {.name = "pressure"},
                                      [SYSTEM_VISCOUS] = {.name = "viscous"},
                                      [SYSTEM_PENALTY] = {.name = "penalty"}}};
  flow->setup = *setup;
  flow->settings = &flow->setup.incompressible;
  flow->space = space;
  flow->pressure_space = space_with_degree(space, space->degree - 1);
  flow->convective = flow->settings->substeps ? &convective_subcycling : &convective_extrapolation;
  allocate_fields(flow);
  if (!read_case(flow, error)) {
    destroy(&flow->solver);
    return NULL;
  }
  flow->solver.pressure_floats = flow->boundaries->closed;
  create_operators(flow);
  take_stock(flow);
  return &flow->solver;
}

double incompressible_bytes_per_node(const ModelSettings *setup, bool curved) {
  const double n = setup->space.degree + 1;
  const double fields = 56.0 * setup->incompressible.order + 150 + 1500 / pow(n, DIM);
  // Metric terms: in the cell, then on its faces.
  return fields + (curved ? 220 + 600 / n : 0);
}
