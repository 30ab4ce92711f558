#include "app/run/simulation.h"

#include "app/console.h"
#include "app/control.h"
#include "base/memory.h"
#include "base/timer.h"
#include "io/files/files.h"
#include "io/files/resources.h"
#include "mesh/survey.h"

// Messages name the file as the user did.
char *simulation_find_case(const char *name, Error *error) {
  const bool is_path = files_exists(name) && !files_is_folder(name);
  return is_path ? memory_format("%s", name) : resources_find(RESOURCE_CASES, name, NULL, error);
}

bool simulation_load(Simulation *simulation, const char *name, WordList settings, WordList scripts,
                     Error *error) {
  SCOPED char *path = simulation_find_case(name, error);
  simulation->overrides =
      (CaseOverrides){settings.count, settings.items, scripts.count, scripts.items};
  if (error_agree(error, simulation->comm))
    simulation->setup = case_load(path, &simulation->overrides, simulation->comm, error);
  Case *setup = simulation->setup;
  MeshEstimate mesh;
  if (!setup ||
      !mesh_estimate(case_mesh(setup), simulation->comm, &mesh, &simulation->mesh_file, error) ||
      (setup->mesh.dimensions == 0 && !case_fit_dimensions(setup, mesh.dimensions, error)))
    return false;
  simulation->demand = capacity_estimate(setup, &mesh);
  return true;
}

void simulation_warn_of_mesh(const Mesh *mesh) {
  for (int i = 0; mesh_warning(mesh, i); i++)
    console_warn("%s", mesh_warning(mesh, i));
}

bool simulation_check_arrays(const Simulation *simulation, Error *error) {
  const Sampler sampler = {simulation->solver, simulation->observers->average,
                           .requested = simulation->setup->fields.arrays};
  const Field *arrays[MAX_FIELDS];
  Error cause = {0};
  return sample_arrays(&sampler, arrays, &cause) >= 0 ||
         case_error(simulation->setup->document, "fields", "arrays", error, "%s", cause.message);
}

bool simulation_build(Simulation *simulation, Error *error) {
  const Case *setup = simulation->setup;
  if (!capacity_admit(&simulation->demand, simulation->comm, error))
    return false;
  simulation->meshed = simulation->solved = simulation->setup;
  simulation->mesh =
      mesh_create_from(case_mesh(setup), simulation->mesh_file, simulation->comm, error);
  simulation->mesh_file = NULL;
  if (!simulation->mesh)
    return false;
  simulation_warn_of_mesh(simulation->mesh);
  simulation->space =
      engine_of(simulation->mesh)->space_create(simulation->mesh, setup->space.degree);
  const ModelSettings settings = case_model(setup);
  simulation->solver =
      engine_of(simulation->mesh)->solver_create(&settings, simulation->space, error);
  if (!simulation->solver)
    return false;
  const ObserverSettings wanted = case_observers(setup);
  simulation->observers = observers_create(&wanted, simulation->solver, error);
  return simulation->observers && simulation_check_arrays(simulation, error);
}

bool simulation_check_views(Simulation *simulation, Error *error) {
  const double start = timer_now();
  const InSituSetup views = simulation_views(simulation, NULL);
  const bool usable = insitu_check(&views, false, error);
  simulation->view_check_seconds = timer_now() - start;
  return usable;
}

static void destroy_if_unused(const Simulation *simulation, Case *setup) {
  if (setup != simulation->setup && setup != simulation->solved && setup != simulation->meshed)
    case_destroy(setup);
}

void simulation_adopt(Simulation *simulation, Case *next, bool renewed) {
  Case *setup = simulation->setup, *solved = simulation->solved;
  simulation->setup = next;
  destroy_if_unused(simulation, setup);
  if (renewed) {
    simulation->solved = next;
    destroy_if_unused(simulation, solved);
  }
}

void simulation_destroy(Simulation *simulation) {
  observers_destroy(simulation->observers);
  if (simulation->solver)
    simulation->solver->methods->destroy(simulation->solver);
  if (simulation->space)
    engine_of(simulation->mesh)->space_destroy(simulation->space);
  mesh_destroy(simulation->mesh);
  mesh_file_destroy(simulation->mesh_file);
  simulation_adopt(simulation, NULL, true);
  case_destroy(simulation->meshed);
  *simulation = (Simulation){.comm = simulation->comm};
}

SolverState simulation_state(const Simulation *simulation) {
  SolverState state = {0};
  simulation->solver->methods->state(simulation->solver, &state);
  observers_state(simulation->observers, &state);
  return state;
}

InSituSetup simulation_views(const Simulation *simulation, const char *directory) {
  const Case *setup = simulation->setup;
  return (InSituSetup){
      .settings = case_views(setup),
      .sampler = {simulation->solver, simulation->observers->average, setup->catalyst.degree, NULL},
      .observers = simulation->observers,
      .constants = &setup->constants,
      .directory = directory,
      .say = console_message,
      .fail = console_abort,
      .stopping = control_is_stopping};
}
