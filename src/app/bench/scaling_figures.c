// The scaling model's figures: typical ones, and those in the results of `whorl bench`.
#include <math.h>

#include "app/bench/bench_options.h"
#include "app/bench/scaling.h"
#include "base/input.h"
#include "base/memory.h"
#include "io/json_read.h"

enum { MOST_BYTES = 1 << 24, MOST_OPERATORS = 7 };

// A step in terms of the bench's rows.
typedef struct {
  double typical;  // seconds per node
  double overhead; // its time over that of its operators
  struct {
    const char *name;
    int runs;
  } operators[MOST_OPERATORS + 1];
} StepRecipe;

static const StepRecipe STEPS[] = {[MODEL_INCOMPRESSIBLE] = {112e-9,
                                                             1.45,
                                                             {{"convection", 1},
                                                              {"divergence", 1},
                                                              {"gradient", 1},
                                                              {"laplacian", 2},
                                                              {"multigrid", 1},
                                                              {"helmholtz", 3},
                                                              {"penalty", 4}}},
                                   [MODEL_COMPRESSIBLE] = {310e-9, 1, {{"whole", 7}}}};

// Not a number unless it is there, and could have been measured.
static double figure(const char *object, const char *name) {
  const double value = json_real(json_member(object, name));
  return value > 1e-15 && value < 1e15 ? value : NAN;
}

// How ill a row suits a case: by its mesh, then its degree, then its rule. Boxes take the least
// work, so the advice errs towards fewer ranks.
static double misfit(const Case *setup, const char *row) {
  const bool box = json_is(json_member(row, "mesh"), bench_mesh_words[BENCH_BOX]);
  const bool rule =
      json_is(json_member(row, "rule"), case_quadrature_words[setup->space.quadrature]);
  return 100 * !box + 2 * fabs(figure(row, "degree") - setup->space.degree) + !rule;
}

static const char *best_row(const Case *setup, const char *results, const char *name) {
  const char *best = NULL;
  for (const char *row = json_first(json_member(results, "rows")); row; row = json_next(row))
    if (json_is(json_member(row, "model"), case_model_words[setup->flow.model]) &&
        json_is(json_member(row, "operator"), name) && isfinite(figure(row, "ns_per_node")) &&
        misfit(setup, row) < (best ? misfit(setup, best) : INFINITY))
      best = row;
  return best;
}

static void take_work(const Case *setup, const char *results, ScalingFigures *figures) {
  const StepRecipe *step = &STEPS[setup->flow.model];
  const char *row = NULL;
  double nanoseconds = 0;
  for (int i = 0; step->operators[i].name; i++) {
    row = best_row(setup, results, step->operators[i].name);
    if (!row) {
      phrase_add(&figures->work_source, "typical, as the bench did not time '%s'",
                 step->operators[i].name);
      return;
    }
    nanoseconds += step->operators[i].runs * figure(row, "ns_per_node");
  }
  figures->work = 1e-9 * step->overhead * nanoseconds;
  phrase_add(&figures->work_source, "from the bench, at degree %g", figure(row, "degree"));
}

static void take_network(const char *results, ScalingFigures *figures) {
  const char *network = json_member(results, "network");
  const double ranks = figure(results, "ranks"), machines = figure(network, "machines");
  const double latency = figure(network, "latency_seconds");
  const double bandwidth = figure(network, "bytes_per_second");
  const double reduction = figure(network, "reduction_seconds");
  if (!(ranks >= 2) || isnan(machines + latency + bandwidth + reduction)) {
    phrase_add(&figures->network_source, "typical, as the bench timed no messages");
    return;
  }
  figures->latency = latency;
  figures->bandwidth = bandwidth;
  figures->reduction = reduction / log2(ranks);
  phrase_add(&figures->network_source, "from the bench, on %g ranks of ", ranks);
  if (machines > 1)
    phrase_add(&figures->network_source, "%g machines", machines);
  else
    phrase_add(&figures->network_source, "one machine, so not for a network");
}

bool scaling_figures(const Case *setup, const char *path, MPI_Comm comm, ScalingFigures *figures,
                     Error *error) {
  *figures = (ScalingFigures){.work = STEPS[setup->flow.model].typical,
                              .latency = 1e-6,
                              .bandwidth = 2e9,
                              .reduction = 1.5e-6};
  if (!path) {
    phrase_add(&figures->work_source, "typical");
    phrase_add(&figures->network_source, "typical. Give --bench for your own");
    return true;
  }
  size_t size;
  SCOPED char *bytes = input_read(path, MOST_BYTES, comm, &size, error);
  if (!bytes) {
    error_prefix(error, "--bench: cannot read %s: ", path);
    return false;
  }
  SCOPED char *text = memory_format("%.*s", (int)size, bytes);
  const char *results = json_root(text);
  if (isnan(figure(results, "ranks")) || !json_member(results, "rows"))
    return error_set(error, STATUS_INPUT,
                     "--bench: %s is not the whole of what `whorl bench --json FILE` writes", path);
  take_work(setup, results, figures);
  take_network(results, figures);
  return true;
}
