// The Poisson solver on awkward meshes, with each coarse solver, on any number of ranks.
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "engine/solvers/low_order/amg.h"
#include "engine/solvers/multigrid/funnel.h"
#include "engine/solvers/multigrid/relay.h"
#include "engine/solvers/poisson.h"
#include "linear_support.h"
#include "unit.h"

typedef struct {
  const char *keys;
  int degree;
  unsigned seed;
  const char *dirichlet; // a boundary's name, or NULL for a singular problem
  CoarsePolicy policy;   // the default if all zero
} Sample;

typedef struct {
  Problem problem;
  Layout layout;
  Poisson *poisson;
  Vec *solution;
} Solver;

static Solver solver_create(const Sample *sample, MPI_Comm comm) {
  Solver solver = {.problem = problem_create(sample->keys, sample->degree, sample->seed, comm)};
  Problem *problem = &solver.problem;
  if (sample->dirichlet)
    problem_set(problem, sample->dirichlet, CONDITION_DIRICHLET);
  solver.layout = (Layout){problem->space, 1};
  solver.poisson = poisson_create_with(problem->space, problem->conditions, problem->workspace,
                                       sample->policy.coarse_enough ? sample->policy
                                                                    : multigrid_default_policy());
  solver.solution = field_zero(solver.layout);
  assert_int_equal(solver.poisson->singular, !sample->dirichlet);
  return solver;
}

static void solver_destroy(Solver *solver) {
  free(solver->solution);
  poisson_destroy(solver->poisson);
  problem_destroy(&solver->problem);
}

// The integrals of the basis functions.
static Vec *masses_create(const Solver *solver) {
  Vec *ones = field_zero(solver->layout), *masses = field_zero(solver->layout);
  for (int i = 0; i < solver->layout.space->batch_count * solver->layout.space->nodes; i++)
    ones[i] += 1;
  Laplace *laplace = solver->poisson->laplace;
  laplace->factors = (Factors){1, 0};
  laplace_apply(laplace, ones, masses);
  laplace->factors = (Factors){0, 1};
  free(ones);
  return masses;
}

// Recovers a rough field from its product. A singular problem also gets a source that is too much.
static Outcome recover(Solver *solver) {
  const Space *space = solver->layout.space;
  Vec *exact = field_random(solver->layout, 1), *right = field_zero(solver->layout);
  Vec *masses = masses_create(solver);
  laplace_apply(solver->poisson->laplace, exact, right);
  const double mean = field_dot(solver->layout, masses, exact) / space->volume;
  for (int i = 0; solver->poisson->singular && i < space->batch_count * space->nodes; i++) {
    exact[i] -= mean;
    right[i] += 3 * masses[i];
  }
  const Outcome outcome =
      poisson_solve(solver->poisson, &(Goal){.tolerance = 1e-10}, right, solver->solution);
  assert_int_equal(outcome.reason, STOP_CONVERGED);
  assert_below(field_distance(solver->layout, solver->solution, exact), 1e-7);
  free(exact);
  free(right);
  free(masses);
  return outcome;
}

static void check_on_any_ranks(const Sample *sample, int most_iterations) {
  Solver together = solver_create(sample, MPI_COMM_WORLD);
  const int iterations = recover(&together).iterations;
  assert_in_range(iterations, 1, most_iterations);
  solver_destroy(&together);
  if (unit_ranks() == 1 || unit_rank() > 0)
    return;
  Solver alone = solver_create(sample, MPI_COMM_SELF);
  assert_in_range(recover(&alone).iterations, iterations - 1, iterations + 1);
  solver_destroy(&alone);
}

static void test_small_and_periodic_meshes(void **state) {
  (void)state;
  const Sample samples[] = {{UNIT_BOX "cells = 1, 1, 1\n", 3, 0, NULL, {0}},
                            {UNIT_BOX "cells = 1, 1, 1\n", 1, 0, "z_max", {0}},
                            {UNIT_BOX "cells = 1, 1, 1\nperiodic = x, y, z\n", 1, 0, NULL, {0}},
                            {UNIT_BOX "cells = 1, 1, 1\nperiodic = x, y, z\n", 14, 0, NULL, {0}},
                            {UNIT_BOX "cells = 2, 2, 2\nperiodic = x, y, z\n", 2, 3, NULL, {0}},
                            {UNIT_BOX "cells = 3, 3, 1\nperiodic = z\n", 3, 0, "x_max", {0}},
                            {UNIT_BOX "cells = 1, 3, 1\nperiodic = x, z\n", 2, 4, NULL, {0}}};
  const int most[] = {4, 4, 4, 4, 7, 9, 9};
  for (size_t i = 0; i < sizeof samples / sizeof *samples; i++)
    check_on_any_ranks(&samples[i], most[i]);
}

// On three ranks, some children lie on another rank than their parent.
static void test_mesh_levels_of_turned_cells(void **state) {
  (void)state;
  const char *keys = UNIT_BOX "cells = 1, 1, 2\nrefine = 2\n" BEND;
  const Sample sample = {keys, 2, 9, "y_min", {1, 100, COARSE_CG}};
  Solver solver = solver_create(&sample, MPI_COMM_WORLD);
  assert_int_equal(multigrid_shape(solver.poisson->cycles.multigrid).levels, 5);
  solver_destroy(&solver);
  check_on_any_ranks(&sample, 6);
}

// Whole numbers add up exactly in any order. Others must still give all holders the same bits.
static void test_relay_sums_over_all_holders(void **state) {
  (void)state;
  Problem problem =
      problem_create(UNIT_BOX "cells = 5, 3, 4\nperiodic = x, z\n", 2, 7, MPI_COMM_WORLD);
  Numbering *numbering = numbering_create(problem.mesh, 2);
  Relay *relay = relay_create(numbering);
  SCOPED float *values = NEW(float, numbering->count);
  SCOPED double *plain = NEW(double, numbering->count);
  for (int divisor = 1; divisor <= 7; divisor += 6) {
    for (LocalIndex node = 0; node < numbering->count; node++)
      plain[node] = values[node] =
          (float)(1 + numbering->global_ids[node] * (unit_rank() + 3) % 1009) / (float)divisor;
    relay_start(relay, values);
    relay_finish(relay, values);
    for (LocalIndex node = 0; divisor > 1 && node < numbering->count; node++)
      plain[node] = node < numbering->owned_count ? values[node] : 0;
    numbering_sum(numbering, plain);
    for (LocalIndex node = 0; node < numbering->count; node++)
      assert_true(values[node] == plain[node]);
  }
  relay_destroy(relay);
  numbering_destroy(numbering);
  problem_destroy(&problem);
}

// The coarser mesh leaves ranks without cells.
static void test_funnel_reaches_every_cell(void **state) {
  (void)state;
  Problem problem = problem_create(UNIT_BOX "cells = 1, 1, 2\nrefine = 1\n", 1, 0, MPI_COMM_WORLD);
  Mesh *meshes[] = {problem.mesh, mesh_coarsen(problem.mesh)};
  for (int m = 0; m < 2; m++) {
    const Mesh *mesh = meshes[m];
    SCOPED GlobalIndex *items = NEW(GlobalIndex, funnel_count(mesh));
    for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
      items[cell] = 1 + mesh->first_cell + cell;
    funnel_gather(mesh, sizeof *items, items);
    for (GlobalIndex cell = 0; unit_rank() == 0 && cell < mesh->global_count; cell++)
      items[cell] *= 1 + cell;
    funnel_scatter(mesh, sizeof *items, items);
    for (GlobalIndex cell = 0, id = 1 + mesh->first_cell; cell < mesh->cell_count; cell++, id++)
      assert_int_equal(items[cell], id * id);
  }
  mesh_destroy(meshes[1]);
  problem_destroy(&problem);
}

static void test_each_coarse_solver(void **state) {
  (void)state;
#ifdef HAVE_HYPRE
  const CoarseMethod used[] = {COARSE_DIRECT, COARSE_AMG, COARSE_CG};
#else
  const CoarseMethod used[] = {COARSE_DIRECT, COARSE_CG, COARSE_CG};
#endif
  for (int i = 0; i < 6; i++) {
    const CoarseMethod method = (CoarseMethod)(i / 2);
    const CoarsePolicy policy = {1, method == COARSE_DIRECT ? 1000 : 0, method};
    const Sample sample = {UNIT_BOX "cells = 7, 5, 5\nperiodic = y\n", 1, 0, i % 2 ? "x_min" : NULL,
                           policy};
    Solver solver = solver_create(&sample, MPI_COMM_WORLD);
    assert_int_equal(multigrid_shape(solver.poisson->cycles.multigrid).method, used[method]);
    assert_in_range(recover(&solver).iterations, 1, 6);
    solver_destroy(&solver);
  }
}

static void test_quadratic_is_exact_in_every_orientation(void **state) {
  (void)state;
  const Sample sample = {UNIT_BOX "cells = 5, 5, 5\n" SHEAR, 2, 11, "x_min", {0}};
  Solver solver = solver_create(&sample, MPI_COMM_WORLD);
  Vec *right = field_right_side(solver.poisson->laplace, exact_quadratic);
  poisson_solve(solver.poisson, &(Goal){.tolerance = 1e-13}, right, solver.solution);
  assert_below(field_error(solver.layout, solver.solution, exact_quadratic), 1e-10);
  free(right);
  solver_destroy(&solver);
}

static void test_cycle_is_symmetric(void **state) {
  (void)state;
  const Sample sample = {UNIT_BOX "cells = 4, 4, 4\n" BEND, 4, 0, "z_min", {1, 100, COARSE_CG}};
  Solver solver = solver_create(&sample, MPI_COMM_WORLD);
  Vec *u = field_random(solver.layout, 1), *v = field_random(solver.layout, 2);
  poisson_cycle(solver.poisson, u, solver.solution);
  const double one_way = field_dot(solver.layout, v, solver.solution);
  const double energy = field_dot(solver.layout, u, solver.solution);
  poisson_cycle(solver.poisson, v, solver.solution);
  assert_above(energy, 0);
  assert_close(field_dot(solver.layout, u, solver.solution), one_way, 1e-5 * energy);
  free(u);
  free(v);
  solver_destroy(&solver);
}

static void test_size_of_the_domain_does_not_matter(void **state) {
  (void)state;
  const char *const sizes[] = {
      "type = box\nlower = 0, 0, 0\nupper = 1e-7, 1e-7, 1e-7\ncells = 3, 3, 3\n",
      "type = box\nlower = 0, 0, 0\nupper = 1e7, 1e7, 1e7\ncells = 3, 3, 3\n",
      "type = box\nlower = 0, 0, 0\nupper = 1e-16, 1e-16, 1e-16\ncells = 3, 3, 3\n",
      "type = box\nlower = 0, 0, 0\nupper = 1e16, 1e16, 1e16\ncells = 3, 3, 3\n"};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
    check_on_any_ranks(&(Sample){sizes[i], 3, 0, "x_min", {0}}, 6);
}

// The iterations for six digits of a rough right side, on cells that thin towards a wall.
static int iterations_when_graded(double rate, int degree, bool multigrid_first) {
  char *keys =
      memory_format("type = box\nupper = 4, 1, 2\ncells = 4, 12, 2\nperiodic = x\ndegree = 1\n"
                    "map_y = (exp(%g*y) - 1)/(exp(%g) - 1)\n",
                    rate, rate);
  Solver solver = solver_create(&(Sample){keys, degree, 7, "y_max", {0}}, MPI_COMM_WORLD);
  Cycles *cycles = &solver.poisson->cycles;
  if (multigrid_first) {
    cycles->thin = false;
    cycles_prepare(cycles, false);
  }
  Vec *right = field_random(solver.layout, 1), *product = field_zero(solver.layout);
  const Outcome outcome =
      poisson_solve(solver.poisson, &(Goal){.tolerance = 1e-6}, right, solver.solution);
  assert_true(outcome_succeeded(&outcome));
  laplace_apply(solver.poisson->laplace, solver.solution, product);
  assert_below(field_distance(solver.layout, product, right), 1.1e-6);
  assert_true(!multigrid_first || cycles->two_level);
  free(right);
  free(product);
  solver_destroy(&solver);
  free(keys);
  return outcome.iterations;
}

// The aspect ratios are 620, 3100 and 95,000. The last is also too much for single precision.
static void test_thin_cells_cost_few_iterations(void **state) {
  (void)state;
  if (!AMG_AVAILABLE)
    skip();
  for (int degree = 2; degree <= 4; degree += 2) {
    assert_in_range(iterations_when_graded(6, degree, false), 1, 21);
    assert_in_range(iterations_when_graded(8, degree, false), 1, 22);
    assert_in_range(iterations_when_graded(12, degree, false), 1, 23);
  }
  assert_in_range(iterations_when_graded(14, 3, true), 1, 216);
}

// The map's slope at the wall is a fifth of its mean in the first cell.
static void test_steep_maps_keep_the_operator_positive(void **state) {
  (void)state;
  const char *keys =
      "type = box\nupper = 20, 1, 20\ncells = 1, 3, 1\ndegree = 2\nmap_y = (6^(3*y) - 1)/215\n";
  // These cells are thin, and the count of hypre's cycles depends on how the ranks share them.
  Solver solver = solver_create(&(Sample){keys, 5, 0, "y_min", {0}}, MPI_COMM_WORLD);
  assert_in_range(recover(&solver).iterations, 1, AMG_AVAILABLE ? 21 : 45);
  solver_destroy(&solver);
}

static void test_hopeless_and_needless_solves_end(void **state) {
  (void)state;
  Solver solver =
      solver_create(&(Sample){.keys = UNIT_BOX "cells = 3, 3, 3\n", .degree = 2}, MPI_COMM_WORLD);
  Vec *right = masses_create(&solver);
  Outcome outcome =
      poisson_solve(solver.poisson, &(Goal){.tolerance = 1e-2}, right, solver.solution);
  assert_int_equal(outcome.iterations, 0);
  free(right);
  right = field_random(solver.layout, 1);
  outcome = poisson_solve(solver.poisson, &(Goal){1e-12, 0, 2}, right, solver.solution);
  assert_int_equal(outcome.reason, STOP_ITERATIONS);
  for (int again = 0; again < 12; again++) {
    outcome = poisson_solve(solver.poisson, &(Goal){1e-30, 0, 30}, right, solver.solution);
    assert_int_equal(outcome.reason, STOP_ROUND_OFF);
  }
  if (unit_rank() == unit_ranks() - 1)
    right[0][0] = NAN;
  outcome = poisson_solve(solver.poisson, &(Goal){.tolerance = 1e-2}, right, solver.solution);
  assert_int_equal(outcome.reason, STOP_NOT_FINITE);
  free(right);
  solver_destroy(&solver);
}

// Has Gmsh mesh a box with a spherical hole, into FOLDER/hole.msh.
static void mesh_tetrahedra(const char *folder) {
  SCOPED char *path = memory_format("%s/hole.geo", folder);
  FILE *script = fopen(path, "w");
  assert_non_null(script);
  fputs("SetFactory(\"OpenCASCADE\"); Box(1) = {-1, -1, -1, 2, 2, 2}; Sphere(2) = {0, 0, 0, 0.5};\n"
        "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}\n"
        "MeshSize{:} = 1; Mesh.MeshSizeFromCurvature = 8; Mesh.ElementOrder = 1;\n",
        script);
  fclose(script);
  pid_t child;
  int status;
  assert_int_equal(posix_spawnp(&child, "gmsh", NULL, NULL,
                                (char *[]){"gmsh", "-v", "1", "-3", path, NULL}, environ),
                   0);
  assert_int_equal(waitpid(child, &status, 0), child);
  assert_int_equal(status, 0);
  unlink(path);
}

static void test_split_tetrahedra(void **state) {
  (void)state;
  char folder[] = "/tmp/whorl-poisson-XXXXXX";
  if (unit_rank() == 0)
    mesh_tetrahedra(mkdtemp(folder));
  MPI_Bcast(folder, sizeof folder, MPI_CHAR, 0, MPI_COMM_WORLD);
  SCOPED char *keys = memory_format("type = gmsh\nfile = %s/hole.msh\n", folder);
  for (int degree = 1; degree <= 4; degree += unit_ranks()) {
    Solver solver = solver_create(&(Sample){keys, .degree = degree}, MPI_COMM_WORLD);
    const int iterations = recover(&solver).iterations;
    print_message("%lld cells, degree %d: %d iterations\n",
                  (long long)solver.problem.mesh->global_count, degree, iterations);
    assert_in_range(iterations, 1, 20);
    solver_destroy(&solver);
  }
  SCOPED char *mesh = memory_format("%s/hole.msh", folder);
  if (unit_rank() == 0)
    assert_int_equal(unlink(mesh) + rmdir(folder), 0);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(test_small_and_periodic_meshes),
                                     cmocka_unit_test(test_mesh_levels_of_turned_cells),
                                     cmocka_unit_test(test_relay_sums_over_all_holders),
                                     cmocka_unit_test(test_funnel_reaches_every_cell),
                                     cmocka_unit_test(test_each_coarse_solver),
                                     cmocka_unit_test(test_split_tetrahedra),
                                     cmocka_unit_test(test_quadratic_is_exact_in_every_orientation),
                                     cmocka_unit_test(test_cycle_is_symmetric),
                                     cmocka_unit_test(test_size_of_the_domain_does_not_matter),
                                     cmocka_unit_test(test_thin_cells_cost_few_iterations),
                                     cmocka_unit_test(test_steep_maps_keep_the_operator_positive),
                                     cmocka_unit_test(test_hopeless_and_needless_solves_end)};
  return UNIT_RUN(argc, argv, tests);
}
