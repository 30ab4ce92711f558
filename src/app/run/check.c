// whorl check. It builds all that a run would, and writes no file.
#include <math.h>
#include <string.h>

#include "app/actions.h"
#include "app/bench/scaling.h"
#include "app/console.h"
#include "app/run/clock.h"
#include "app/run/origin.h"
#include "base/comm.h"
#include "base/memory.h"
#include "mesh/survey.h"

static void describe_boundaries(const Mesh *mesh, const double *areas) {
  for (int i = 0; i < mesh->boundary_count; i++) {
    const MeshBoundary *boundary = &mesh->boundaries[i];
    if (boundary->axis) {
      console_say("axis: %lld faces", (long long)boundary->face_count);
      continue;
    }
    console_say("boundary %s: %lld faces, area %.12g%s%s", boundary->name,
                (long long)boundary->face_count, areas[i], boundary->condition ? ", " : "",
                boundary->condition ? case_boundary_words[boundary->condition->type] : "");
  }
  for (int i = 0; i < mesh->join_count; i++)
    console_say("periodic: %s", mesh->joins[i]);
}

// Returns whether any cell is curved.
static bool describe_mesh(const Mesh *mesh) {
  const MeshQuality quality = mesh_quality(mesh);
  const GlobalIndex *kinds = quality.kind_counts;
  const double *at = quality.worst_jacobian_at;
  console_say("cells = %lld (%lld boxes, %lld other affine, %lld curved)",
              (long long)mesh->global_count, (long long)kinds[CELL_BOX],
              (long long)kinds[CELL_AFFINE], (long long)kinds[CELL_CURVED]);
  if (mesh->dimensions == 2)
    console_say(mesh->axisymmetric ? "axisymmetric: volume and areas are of the whole revolution"
                                   : "plane: volume and areas are per unit of depth");
  console_say("geometry degree = %d", mesh->degree);
  console_say("volume = %#.12g", quality.volume);
  console_say("shortest edge = %.6g", mesh->shortest_edge);
  console_say("worst Jacobian ratio = %.4g at (%.4g, %.4g, %.4g)", quality.worst_jacobian, at[0],
              at[1], at[2]);
  at = quality.worst_aspect_at;
  console_say("worst aspect ratio = %.4g at (%.4g, %.4g, %.4g)", quality.worst_aspect, at[0], at[1],
              at[2]);
  describe_boundaries(mesh, quality.areas);
  free(quality.areas);
  return kinds[CELL_CURVED] > 0;
}

static bool check_mesh_file(const char *path, Error *error) {
  Mesh *mesh = mesh_read(path, MPI_COMM_WORLD, error);
  if (!mesh)
    return false;
  simulation_warn_of_mesh(mesh);
  describe_mesh(mesh);
  if (mesh->boundary_count > 0)
    console_say("\n# Sections to fill in. A type is wall, slip, inflow, outflow, farfield or "
                "periodic.");
  for (int i = 0; i < mesh->boundary_count; i++) {
    SCOPED char *header = mesh_boundary_header(&mesh->boundaries[i]);
    console_say("%s%s\ntype = wall", i ? "\n" : "", header);
  }
  mesh_destroy(mesh);
  return true;
}

// A uniform flow stays so if the quadrature is exact for a test function's gradient times the
// metric terms: 2 n_q >= k + 2 m.
static void warn_of_uniform_flow(const Simulation *simulation) {
  const Case *setup = simulation->setup;
  const int k = setup->space.degree;
  int highest = (2 * space_quadrature_points(k, setup->space.quadrature) - k) / 2;
  const bool gas = simulation->solver->gas;
  // The divergence has k + 1 points, and test functions of degree k - 1.
  if (!gas && highest > (k + 3) / 2)
    highest = (k + 3) / 2;
  // In a plane the metric terms have half the degree.
  if (simulation->mesh->dimensions == 2)
    highest *= 2;
  if (simulation->mesh->degree > highest)
    console_warn("a uniform flow may not be preserved exactly on these curved cells: the geometry "
                 "has degree %d, and the quadrature covers up to %d. Lower mesh.degree, or raise "
                 "space.degree%s",
                 simulation->mesh->degree, highest, gas ? " or space.quadrature" : "");
}

static bool describe_steps(const Simulation *simulation, Error *error) {
  const CaseTime *rules = &simulation->setup->time;
  const Clock clock = clock_start(rules, simulation->solver, (Moment){0}, (StepSchedule){0});
  Moment first;
  if (!clock_next(&clock, &first, error))
    return false;
  if (clock.schedule.count > 0) {
    console_say("step size = %.12g", first.dt);
    console_say("steps = %.0f", clock.schedule.count);
  } else {
    console_say("step size = %.12g at first, then adaptive", first.dt);
    const double local = fmin(simulation->solver->methods->local_step(simulation->solver),
                              rules->max_step > 0 ? rules->max_step : INFINITY);
    if (local < rules->end)
      console_say("steps = about %.0f, if the speeds stay as they are", ceil(rules->end / local));
  }
  return true;
}

static void describe_size(const Simulation *simulation) {
  const Case *setup = simulation->setup;
  const Demand demand = simulation->demand;
  const double pressures =
      demand.cells * points_in_cell(setup->mesh.dimensions, setup->space.degree);
  const bool gas = setup->flow.model == MODEL_COMPRESSIBLE;
  console_say("model = %s", case_model_words[setup->flow.model]);
  console_say("degree = %d", setup->space.degree);
  console_say("nodes = %.15g", demand.nodes);
  console_say("unknowns = %.15g", gas ? 5 * demand.nodes : 3 * demand.nodes + pressures);
  console_say(
      "memory = about %s, and %s for each further rank",
      console_bytes(demand.shared_bytes + comm_size(MPI_COMM_WORLD) * demand.rank_bytes).text,
      console_bytes(demand.rank_bytes).text);
}

static bool check_case(Simulation *simulation, const Arguments *arguments, Error *error) {
  if (!simulation_load(simulation, arguments->operands.items[0],
                       arguments_values(arguments, "--set"),
                       arguments_values(arguments, "--script"), error))
    return false;
  ScalingFigures figures;
  if (!scaling_figures(simulation->setup, arguments_value(arguments, "--bench"), simulation->comm,
                       &figures, error))
    return false;
  describe_size(simulation);
  scaling_advise(simulation->setup, simulation->demand.cells, &figures);
  if (!simulation_build(simulation, error) || !origin_apply(simulation, error))
    return false;
  if (describe_mesh(simulation->mesh))
    warn_of_uniform_flow(simulation);
  const InSituSetup views = simulation_views(simulation, NULL);
  return describe_steps(simulation, error) && insitu_check(&views, true, error);
}

bool action_check(const Arguments *arguments, Error *error) {
  const char *name = arguments->operands.items[0];
  const char *suffix = strrchr(name, '.');
  if (suffix && strcasecmp(suffix, ".msh") == 0) {
    if (arguments_value(arguments, "--set") || arguments_value(arguments, "--script"))
      return error_set(error, STATUS_INPUT, "--set and --script need a case, not a bare mesh");
    if (arguments_value(arguments, "--bench"))
      return error_set(error, STATUS_INPUT, "--bench needs a case, not a bare mesh");
    return check_mesh_file(name, error);
  }
  Simulation simulation = {.comm = MPI_COMM_WORLD};
  const bool passed = check_case(&simulation, arguments, error);
  simulation_destroy(&simulation);
  return passed;
}
