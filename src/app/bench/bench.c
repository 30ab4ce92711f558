// whorl bench: the operators' throughput, beside this machine's limits.
#include <libgen.h>
#include <math.h>
#include <string.h>

#include "app/actions.h"
#include "app/bench/bench_output.h"
#include "app/bench/flops.h"
#include "app/run/capacity.h"
#include "base/comm.h"
#include "base/memory.h"
#include "io/files/files.h"
#include "mesh/forest/turned_mesh.h"

enum { MODELS = MODEL_COMPRESSIBLE + 1 };

// The Taylor-Green vortex. Its curved mesh has geometry of the solution's degree.
static const char case_format[] =
    "[flow]\nmodel = %s\nviscosity = 1/1600\nmax_velocity = 1\n"
    "[space]\ndegree = %d\nquadrature = %s\n"
    "[time]\nend = 1\n"
    "[initial]\nvelocity = sin(x)*cos(y)*cos(z), -cos(x)*sin(y)*cos(z), 0\n"
    "[mesh]\ntype = box\nperiodic = x, y, z\ncells = %d, %d, %d\n%s%s";
static const char usual_box[] = "lower = -pi, -pi, -pi\nupper = pi, pi, pi\n";
// With so few cells the map would vanish at the corners of the usual box.
static const char sample_box[] = "lower = 1, 1, 1\nupper = 1 + 2*pi, 1 + 2*pi, 1 + 2*pi\n";
static const char curved_map[] = "map_x = x + 0.2*sin(y)*sin(z + 1)\n"
                                 "map_y = y + 0.2*sin(z)*sin(x + 1)\n"
                                 "map_z = z + 0.2*sin(x)*sin(y + 1)\n";

// Start from {0}.
typedef struct {
  bool sample; // for counting operations: on this rank alone, with few cells
  Case *mesh_setup, *setup;
  Mesh *mesh;
  Space *space;
  Solver *solver;
  int workload_count;
  Workload workloads[MAX_WORKLOADS];
} Subject;

static void release_solver(Subject *subject) {
  if (subject->solver)
    subject->solver->methods->destroy(subject->solver);
  if (subject->setup != subject->mesh_setup)
    case_destroy(subject->setup);
  subject->solver = NULL;
  subject->setup = NULL;
}

static void release_subject(Subject *subject) {
  release_solver(subject);
  engine->space_destroy(subject->space);
  mesh_destroy(subject->mesh);
  case_destroy(subject->mesh_setup);
}

static MPI_Comm comm_of(const Subject *subject) {
  return subject->sample ? MPI_COMM_SELF : MPI_COMM_WORLD;
}

// The cells of the curved mesh are turned at random, so that no two neighbours need line up.
static bool build_space(Subject *subject, const BenchProblem *problem, Error *error) {
  subject->mesh_setup = subject->setup;
  subject->mesh = problem->mesh == BENCH_CURVED
                      ? turned_mesh_create(case_mesh(subject->setup), 1, comm_of(subject), error)
                      : mesh_create(case_mesh(subject->setup), comm_of(subject), error);
  if (subject->mesh)
    subject->space = engine->space_create(subject->mesh, problem->degree);
  return subject->mesh != NULL;
}

// Keeps the subject's mesh and space, if it has them.
static bool build_solver(Subject *subject, const BenchProblem *problem, Error *error) {
  release_solver(subject);
  // A sample fills the widest vectors, which in the incompressible model's single precision
  // hold 16.
  const int cells = subject->sample ? 2 : problem->cells;
  const int along_x = subject->sample && problem->model == MODEL_INCOMPRESSIBLE ? 4 : cells;
  SCOPED char *text = memory_format(case_format, case_model_words[problem->model], problem->degree,
                                    case_quadrature_words[problem->rule], along_x, cells, cells,
                                    subject->sample ? sample_box : usual_box,
                                    problem->mesh == BENCH_CURVED ? curved_map : "");
  subject->setup = case_parse("bench", text, strlen(text), NULL, error);
  MeshEstimate mesh;
  if (!subject->setup ||
      !mesh_estimate(case_mesh(subject->setup), comm_of(subject), &mesh, NULL, error))
    return false;
  if (problem->mesh == BENCH_CURVED) // each turned cell is a block
    mesh.root_cells = mesh.cells;
  const Demand demand = capacity_estimate(subject->setup, &mesh);
  if (!capacity_admit(&demand, comm_of(subject), error) ||
      (!subject->space && !build_space(subject, problem, error)))
    return false;
  const ModelSettings settings = case_model(subject->setup);
  subject->solver = engine->solver_create(&settings, subject->space, error);
  if (subject->solver)
    subject->workload_count = engine->workloads(subject->solver, subject->workloads);
  return subject->solver != NULL;
}

typedef struct {
  BenchOptions options;
  uint32_t chosen[MODELS]; // bit i is set where a model's workload i is to be timed
  bool table;
  BenchResults results;
} Bench;

static bool is_named(const CaseList *names, const char *name, bool *found) {
  bool named = false;
  for (int i = 0; i < names->count; i++)
    if (!strcmp(names->items[i], name))
      named = found[i] = true;
  return named;
}

static void append_name(char **list, const char *name) {
  char *longer = *list ? memory_format("%s, %s", *list, name) : memory_format("%s", name);
  free(*list);
  *list = longer;
}

// Learns the operators' names from tiny solvers, so that a wrong one is refused at once.
static bool choose_operators(Bench *bench, Error *error) {
  const CaseList *names = &bench->options.operators;
  SCOPED bool *found = NEW(bool, names->count);
  bool ok = true;
  SCOPED char *known = NULL;
  Subject subject = {0};
  for (Model model = 0; ok && model <= MODEL_COMPRESSIBLE; model++) {
    ok = build_solver(&subject, &(BenchProblem){.model = model, .degree = 2, .cells = 2}, error);
    const bool all = is_named(names, case_model_words[model], found) || names->count == 0;
    append_name(&known, case_model_words[model]);
    for (int i = 0; ok && i < subject.workload_count; i++) {
      if (is_named(names, subject.workloads[i].name, found) || all)
        bench->chosen[model] |= 1U << i;
      append_name(&known, subject.workloads[i].name);
    }
  }
  for (int i = 0; ok && i < names->count; i++)
    if (!found[i])
      ok = error_set(error, STATUS_INPUT, "--operators: there is no '%.80s'; choose from %s",
                     names->items[i], known);
  release_subject(&subject);
  return ok;
}

typedef struct {
  Solver *solver;
  const Workload *workload;
  int count;
} Runs;

static void run_once(void *context) {
  Runs *runs = context;
  runs->workload->run(runs->solver);
  runs->count++;
}

// Per node. The first run may have more to do than the others.
static double count_flops(const Subject *sample, int workload, int degree) {
  Runs runs = {sample->solver, &sample->workloads[workload], 0};
  run_once(&runs);
  return flops_count(run_once, &runs) / (sample->mesh->cell_count * pow(degree + 1, 3));
}

static void add_row(Bench *bench, const BenchProblem *problem, Runs runs) {
  BenchResults *results = &bench->results;
  double before[2], sent[2];
  engine->traffic(before);
  const double seconds = bench_time(&bench->options, run_once, &runs);
  engine->traffic(sent);
  sent[0] -= before[0];
  sent[1] -= before[1];
  MPI_Allreduce(MPI_IN_PLACE, sent, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  const double senders = (double)runs.count * results->ranks;
  results->rows = memory_resize(results->rows, (size_t)results->row_count + 1, sizeof(BenchRow));
  BenchRow *row = &results->rows[results->row_count++];
  *row = (BenchRow){*problem, *runs.workload, seconds, sent[0] / senders, sent[1] / senders};
  if (bench->table)
    bench_print_row(results, row);
}

// The rule matters to just one incompressible operator, so that model gets only one of them.
static bool is_wanted(const Bench *bench, const BenchProblem *problem) {
  uint32_t rules = bench->options.rules;
  if (problem->model == MODEL_INCOMPRESSIBLE && rules & 1U << QUADRATURE_THREE_HALVES)
    rules = 1U << QUADRATURE_THREE_HALVES;
  return bench->chosen[problem->model] && rules >> problem->rule & 1 &&
         (problem->model == MODEL_COMPRESSIBLE || problem->degree >= 2);
}

// All models and rules on one mesh and degree.
static bool time_space(Bench *bench, BenchProblem problem, Error *error) {
  Subject subject = {0};
  bool ok = true;
  for (int model = MODELS - 1; model >= 0; model--)
    for (problem.rule = QUADRATURE_STANDARD; ok && problem.rule <= QUADRATURE_DOUBLE;
         problem.rule++) {
      problem.model = (Model)model;
      if (!is_wanted(bench, &problem))
        continue;
      Subject sample = {.sample = true};
      ok = build_solver(&subject, &problem, error) && build_solver(&sample, &problem, error);
      for (int i = 0; ok && i < subject.workload_count; i++)
        if (bench->chosen[model] >> i & 1) {
          subject.workloads[i].flops = count_flops(&sample, i, problem.degree);
          add_row(bench, &problem, (Runs){subject.solver, &subject.workloads[i], 0});
        }
      release_subject(&sample);
    }
  release_subject(&subject);
  return ok;
}

// Some hundred thousand nodes, and eight times as many for eight times the ranks.
static int default_cells(int degree, int ranks) {
  int cells = degree <= 5 ? 16 : 8;
  if (degree > 11)
    cells = 4;
  for (; ranks >= 8; ranks /= 8)
    cells *= 2;
  return cells;
}

static bool time_all(Bench *bench, Error *error) {
  const BenchOptions *options = &bench->options;
  bench->results.cpu_time = options->cpu_time;
  bench->results.limits = bench_limits(options);
  bench->results.network = bench_network(options);
  if (bench->table)
    bench_print_heading(&bench->results);
  for (int degree = 1; degree <= MAX_DEGREE; degree++)
    for (BenchMesh mesh = BENCH_BOX; mesh <= BENCH_CURVED; mesh++) {
      const int cells =
          options->cells ? options->cells : default_cells(degree, bench->results.ranks);
      const BenchProblem problem = {.mesh = mesh, .degree = degree, .cells = cells};
      if (options->degrees >> degree & options->meshes >> mesh & 1 &&
          !time_space(bench, problem, error)) {
        error_prefix(error, "degree %d on %d^3 cells (see --cells): ", degree, cells);
        return false;
      }
    }
  if (bench->results.row_count == 0)
    return error_set(error, STATUS_INPUT,
                     "nothing to time: the incompressible model needs a degree of at least 2");
  return true;
}

static bool is_file(const char *path) {
  return path && strcmp(path, "-") != 0;
}

// Refuses a mistyped path before the minutes are spent.
static bool check_destination(const char *path, Error *error) {
  if (!is_file(path))
    return true;
  SCOPED char *copy = memory_format("%s", path);
  if (!*path || files_is_folder(path) || !files_is_folder(dirname(copy)))
    error_record(error, STATUS_INPUT, "--json: '%s' must name a file in a folder that exists",
                 path);
  return error_agree(error, MPI_COMM_WORLD);
}

static bool write_json(const char *path, const BenchResults *results, Error *error) {
  const int rank = comm_rank(MPI_COMM_WORLD);
  Draft draft;
  if (rank == 0 && !is_file(path)) {
    bench_write_json(results, stdout);
  } else if (rank == 0 && files_begin(&draft, path, error)) {
    bench_write_json(results, draft.stream);
    files_commit(&draft, error);
  }
  return error_agree(error, MPI_COMM_WORLD);
}

bool action_bench(const Arguments *arguments, Error *error) {
  Bench bench = {0};
  MPI_Comm_size(MPI_COMM_WORLD, &bench.results.ranks);
  bool ok = bench_options_parse(arguments, &bench.options, error);
  const char *json = bench.options.json;
  bench.table = !json || is_file(json);
  ok = ok && check_destination(json, error) && choose_operators(&bench, error) &&
       time_all(&bench, error) && (!json || write_json(json, &bench.results, error));
  free(bench.results.rows);
  bench_options_free(&bench.options);
  return ok;
}
