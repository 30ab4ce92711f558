#include "engine/models/compressible/model.h"

#include <string.h>

#include "base/memory.h"
#include "engine/models/compressible/initial.h"
#include "engine/operators/gas/split/split.h"

// With shocks or a tolerance, a step that fails is repeated in up to this many parts.
enum { MOST_PARTS = 64 };

// A step fails if its error exceeds the tolerance by this factor.
static const double MOST_ERROR = 10;

// A step may exceed the Courant number's by this factor, however steady the flow.
static const double MOST_GAIN = 8;

// The nodes of a split form allow longer steps than the weak one's, but its limit falls like 1 /
// k^2. Shocks need that margin.
static double split_courant_factor(int degree) {
  return 1.6 * sqrt(fmin(1, 6.0 / degree));
}

static size_t batch_start(const Space *space, LocalIndex batch) {
  return (size_t)batch * COMPONENTS * space->nodes;
}

typedef struct {
  Compressible *model;
  const RungeKuttaStage *stage;
  double step;
  Health *health;
  bool sound;
} StageRun;

static void update_batch(void *context, LocalIndex batch, const Vec *slope) {
  StageRun *run = context;
  const Compressible *model = run->model;
  const Space *space = model->solver.space;
  StageFields fields = {.state = model->state + batch_start(space, batch),
                        .length = COMPONENTS * space->nodes};
  for (int r = 0; r < model->scheme.register_count; r++)
    fields.registers[r] = model->registers[r] + batch_start(space, batch);
  stage_apply(run->stage, run->step, slope, &fields);
  if (run->health && model->setup.compressible.tolerance > 0)
    health_add_error(run->health, space->nodes, fields.state,
                     fields.registers[model->scheme.register_count - 1]);
  if (model->solver.shocks)
    run->sound &= split_limit(model->op->split, batch, fields.state);
  if (run->health && model->solver.split)
    split_to_gauss(model->op->split, batch, fields.state);
  if (run->health)
    health_add(run->health, model->op, batch, fields.state);
}

bool compressible_stage(Compressible *model, const RungeKuttaStage *stage, double time, double step,
                        Health *health) {
  StageRun run = {model, stage, step, health, true};
  operator_apply(model->op, model->state, time + stage->time * step, update_batch, &run);
  return run.sound;
}

// Collective. Whether the state is a gas everywhere.
static bool agree_on_health(Compressible *model, Health health) {
  MPI_Allreduce(&health, &model->health, sizeof health / sizeof(double), MPI_DOUBLE, MPI_MAX,
                model->solver.space->mesh->comm);
  return isfinite(model->health.rate);
}

static bool examine_state(Compressible *model) {
  const Space *space = model->solver.space;
  Health health = {0};
  for (LocalIndex batch = 0; batch < space->batch_count; batch++)
    health_add(&health, model->op, batch, model->state + batch_start(space, batch));
  return agree_on_health(model, health);
}

// Collective. The caller frees the text.
static char *describe_fault(const Compressible *model) {
  const Fault fault = health_find_fault(model->op, model->state);
  const double *at = fault.position;
  if (!isfinite(fault.value))
    return memory_format("the %s is not finite at (%.6g, %.6g, %.6g)", fault.quantity, at[0], at[1],
                         at[2]);
  return memory_format("the %s is not positive (%.6g) at (%.6g, %.6g, %.6g)", fault.quantity,
                       fault.value, at[0], at[1], at[2]);
}

// Collective. Whether the state is still a gas.
static bool take_step(Compressible *model, double time, double step) {
  const Space *space = model->solver.space;
  const Scheme *scheme = &model->scheme;
  for (LocalIndex batch = 0; model->solver.split && batch < space->batch_count; batch++)
    split_to_lobatto(model->op->split, batch, model->state + batch_start(space, batch));
  Health health = {0};
  for (int i = 0; i < scheme->stage_count; i++)
    if (!compressible_stage(model, &scheme->stages[i], time, step,
                            i + 1 == scheme->stage_count ? &health : NULL))
      health.rate = INFINITY;
  return agree_on_health(model, health);
}

static bool too_inexact(const Compressible *model) {
  return model->health.error > MOST_ERROR * model->setup.compressible.tolerance;
}

// Gustafsson's proportional and integral control, which stays calm where stability limits the step.
// After a repeated step, the next is about as long as its parts were.
static void choose_next_step(Compressible *model, double step, int parts) {
  const double error = fmax(model->health.error / model->setup.compressible.tolerance, 1e-4);
  const double before = model->control[0] > 0 && parts == 1 ? model->control[1] : error;
  const double factor = pow(pow(error, -0.6) * pow(before, 0.3), 1.0 / model->scheme.order);
  model->control[0] = step / parts * (parts == 1 ? factor : fmin(factor, 1.2));
  model->control[1] = error;
}

// Short steps meet a tolerance. They also give the positive means that the limiter needs, with the
// flux of Lax and Friedrichs.
static bool take_guarded_step(Compressible *model, double time, double step) {
  const Space *space = model->solver.space;
  const size_t bytes = batch_start(space, space->batch_count) * sizeof(Vec);
  NumericalFlux *const flux = model->op->flux;
  memcpy(model->backup, model->state, bytes);
  bool sound = take_step(model, time, step) && !too_inexact(model);
  int parts = 1;
  while (!sound && parts < MOST_PARTS) {
    parts *= 2;
    memcpy(model->state, model->backup, bytes);
    model->op->flux = model->solver.shocks ? NULL : flux;
    sound = true;
    // Where the data jump, the shortest parts must do.
    for (int part = 0; sound && part < parts; part++)
      sound = take_step(model, time + part * step / parts, step / parts) &&
              (parts == MOST_PARTS || !too_inexact(model));
  }
  model->op->flux = flux;
  if (model->setup.compressible.tolerance > 0)
    choose_next_step(model, step, parts);
  return sound;
}

static const char *step_key(const ModelSettings *setup) {
  if (setup->compressible.tolerance > 0)
    return "lower compressible.tolerance";
  return setup->fixed_step ? "smaller time.step" : "lower compressible.courant";
}

static const char *remedy(const Solver *solver) {
  if (solver->shocks)
    return " or a finer mesh";
  return solver->split ? ", a finer mesh or compressible.shocks = true"
                       : ", a finer mesh or more quadrature points. compressible.form = entropy is "
                         "stable on coarse meshes, and with compressible.shocks = true at shocks";
}

static bool advance(Solver *solver, double time, double step, Error *error) {
  Compressible *model = (Compressible *)solver;
  if (!operator_check_data(model->op, time + step, error))
    return false;
  equilibrium_update(model->equilibrium, solver);
  bulk_begin_step(&model->bulk, solver, 1, (double[]){1}, step / solver->density);
  const bool sound = (model->backup ? take_guarded_step : take_step)(model, time, step);
  bulk_end_step(&model->bulk, solver);
  if (sound)
    return true;
  char *fault = describe_fault(model);
  error_record(error, STATUS_DIVERGED, "%s; try a %s%s", fault, step_key(&model->setup),
               remedy(solver));
  free(fault);
  return false;
}

// One over the steps that convection and diffusion allow, given (|u| + c) / h and 1 / h^2.
static double convective_rate(const Compressible *model, double speed_over_size) {
  return pow(model->solver.space->degree, 1.5) * speed_over_size / model->scheme.courant;
}

static double viscous_rate(const Compressible *model, double inverse_area) {
  const double diffusivity = model->solver.viscosity * operator_heat_excess(&model->op->gas);
  return pow(model->solver.space->degree, 3) * diffusivity * inverse_area / model->scheme.diffusion;
}

// A sponge damps all modes, so its rate adds to the others. Every scheme reaches to -2.
static double step_for(const Compressible *model, double rate) {
  return 1 / (rate + model->op->sponges.strongest / 2);
}

static double local_step(Solver *solver) {
  const Compressible *model = (Compressible *)solver;
  const double convective = convective_rate(model, model->health.rate);
  const double viscous = viscous_rate(model, model->op->frames.reach_squared) *
                         (model->op->gas.thins ? model->health.thinness : 1);
  // Both damp the same modes, so where they are alike in size neither limit holds alone.
  const double step =
      step_for(model, fmax(fmax(convective, viscous), 0.9 * (convective + viscous)));
  return model->control[0] > 0 ? fmin(model->control[0], MOST_GAIN * step) : step;
}

static double global_step(const Solver *solver) {
  const Compressible *model = (const Compressible *)solver;
  const double size = solver->space->mesh->shortest_edge;
  const double speed = model->setup.flow.max_velocity * (1 + 1 / model->setup.compressible.mach);
  return step_for(
      model, fmax(convective_rate(model, speed / size), viscous_rate(model, 1 / (size * size))));
}

static void expose_state(Solver *solver, SolverState *out) {
  Compressible *model = (Compressible *)solver;
  out->field_count = 1;
  out->number_count = 0;
  out->fields[0] = (StateField){"conserved", COMPONENTS, solver->space->n, model->state, DIM == 2};
  if (model->setup.compressible.tolerance > 0)
    out->numbers[out->number_count++] = (StateNumbers){"step_control", 2, model->control};
  bulk_state(&model->bulk, solver, out);
}

static void resume(Solver *solver, double time) {
  (void)time;
  examine_state((Compressible *)solver);
}

static void destroy(Solver *solver) {
  Compressible *model = (Compressible *)solver;
  equilibrium_destroy(model->equilibrium);
  operator_destroy(model->op);
  free(model->state);
  free(model->backup);
  for (int r = 0; r < MAX_REGISTERS; r++)
    free(model->registers[r]);
  free(model);
}

static bool start(Compressible *model, Error *error) {
  if (!initial_interpolate(&model->setup, model->op, model->state, error))
    return false;
  if (examine_state(model))
    return true;
  char *fault = describe_fault(model);
  case_record_error(model->setup.document, initial_section(&model->setup), NULL, error,
                    "after interpolation %s; smooth the fields or refine the mesh, or set "
                    "compressible.shocks = true",
                    fault);
  free(fault);
  return false;
}

Solver *compressible_create(const ModelSettings *setup, const Space *space, Error *error) {
  static const SolverMethods methods = {.local_step = local_step,
                                        .global_step = global_step,
                                        .advance = advance,
                                        .fields = &compressible_fields,
                                        .state = expose_state,
                                        .resume = resume,
                                        .destroy = destroy};
  GasOperator *op = operator_create(setup, space, error);
  if (!op)
    return NULL;
  Compressible *model = NEW(Compressible, 1);
  model->solver = (Solver){.methods = &methods,
                           .space = space,
                           .mesh = space->mesh,
                           .degree = space->degree,
                           .gas = true,
                           .viscosity = setup->flow.viscosity,
                           .density = setup->flow.density,
                           .gamma = op->gas.gamma,
                           .gas_constant = op->gas.gas_constant,
                           .reference_pressure = op->gas.reference_pressure,
                           .reference_temperature = op->gas.reference_temperature,
                           .sutherland = op->gas.sutherland,
                           .split = op->split != NULL,
                           .shocks = setup->compressible.shocks};
  model->setup = *setup;
  model->op = op;
  model->scheme = scheme_create(setup->compressible.scheme);
  if (op->split && !setup->compressible.shocks)
    model->scheme.courant *= split_courant_factor(space->degree);
  if (setup->compressible.courant > 0)
    model->scheme.courant = setup->compressible.courant;
  if (setup->compressible.diffusion > 0)
    model->scheme.diffusion = setup->compressible.diffusion;
  const bool one_register = model->scheme.register_count == 1;
  if (setup->compressible.tolerance > 0)
    scheme_embed(&model->scheme);
  model->state = space_new_field(space, (size_t)COMPONENTS * space->nodes);
  for (int r = 0; r < model->scheme.register_count; r++)
    model->registers[r] = space_new_field(space, (size_t)COMPONENTS * space->nodes);
  if (setup->compressible.shocks || setup->compressible.tolerance > 0)
    model->backup = space_new_field(space, (size_t)COMPONENTS * space->nodes);
  if (one_register)
    op->companion = model->registers[0];
  model->equilibrium = equilibrium_create(setup->document, space);
  equilibrium_attach(model->equilibrium, op->ghosts.data[DATUM_PRESSURE]);
  op->drive = setup->flow.keeps_bulk ? model->solver.bulk_force : NULL;
  if (start(model, error) && bulk_create(&model->bulk, setup, space, error))
    return &model->solver;
  destroy(&model->solver);
  return NULL;
}

// A formula that varies in space is kept at the nodes, with their positions if it varies in time.
static int stored_per_node(const Expression *field) {
  if (!expression_depends_on_position(field))
    return 0;
  return expression_components(field) + (expression_depends_on_time(field) ? 3 : 0);
}

double compressible_bytes_per_node(const ModelSettings *setup, bool curved) {
  // The share of all faces whose traces are held at once, on a rank with some thousands of cells.
  const double front = 0.25;
  const double nodes = cell_points(setup->space.degree + 1), q = operator_points(setup);
  const double face = face_points(operator_points(setup));
  const double frames = curved ? (SIDES + q) * face : 0;
  const double node_bytes = (curved ? nodes : 0) * (sizeof(NodeFrame) + 4 * sizeof(Vec)) / LANES;
  const double timetable_bytes = (curved ? 3 : 2) * (2 * SIDES + q) * face * sizeof(void *) / LANES;
  const int fields = COMPONENTS * (1 + scheme_create(setup->compressible.scheme).register_count) +
                     (setup->compressible.tolerance > 0 ? 2 * COMPONENTS : 0) +
                     stored_per_node(setup->flow.force) +
                     stored_per_node(setup->compressible.source);
  if (setup->compressible.form != GAS_WEAK)
    return sizeof(double) * (fields + setup->compressible.shocks * COMPONENTS) +
           split_bytes_per_node(setup->space.degree + 1, front, curved);
  const double front_bytes =
      sizeof(double) * front * (SIDES * face * TRACE_FIELDS + COMPONENTS * nodes);
  // Single precision halves the traces, the state at the anchors, the frames and the timetable.
  const double share = setup->compressible.precision == GAS_MIXED ? 0.5 : 1;
  return sizeof(double) * fields +
         (node_bytes + share * (front_bytes + frames * sizeof(Frame) / LANES + timetable_bytes)) /
             nodes;
}
