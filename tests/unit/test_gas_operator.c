// The fast compressible operator against the plain one, on rough data.
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "comparison.h"
#include "engine/operators/gas/weak.h"
#include "plain_gas.h"
#include "unit.h"

static const char box[] = "";
static const char stretched[] = "map_x = x + 0.2*x^2\ndegree = 1\n";
static const char graded[] = "degree = 3\nmap_x = x + 0.3*x^3\nmap_y = tanh(2*y - 0.7)\n"
                             "map_z = exp(z)\n";
static const char sheared[] = "map_x = x + 0.3*y - 0.2*z\nmap_z = z + 0.1*x\n";
static const char curved[] = "degree = 2\n"
                             "map_x = x + 0.05*sin(2*pi*y)*sin(2*pi*z + 1)\n"
                             "map_y = y + 0.04*sin(2*pi*x + 2)*cos(2*pi*z)\n"
                             "map_z = z + 0.03*sin(2*pi*(x + y))\n";

static const char periodic[] = "periodic = x, y, z\n";
static const char every_boundary[] =
    "[boundary x_min]\ntype = inflow\nvelocity = 1 + y*t, 0.1*z, 0.2\ntemperature = 0.011 + y/1e3\n"
    "[boundary x_max]\ntype = outflow\npressure = 0.2*z*t\nvelocity_gradient = 0.3, y, -1\n"
    "[boundary y_min]\ntype = wall\n"
    "[boundary y_max]\ntype = wall\nvelocity = x, 0, t\ntemperature = 0.009 + t/1e3\n"
    "[boundary z_min]\ntype = slip\n"
    "[boundary z_max]\ntype = farfield\nvelocity = 0.5, x, 0\npressure = -0.1\n";
static const char other_boundaries[] =
    "[boundary x_min]\ntype = inflow\nvelocity = 1, t, 0\ndensity = 1.2 + y/9\npressure = z\n"
    "[boundary x_max]\ntype = outflow\n"
    "[boundary y_min]\ntype = inflow\nvelocity = 0, 1, x\ndensity = 1.1\n"
    "[boundary y_max]\ntype = inflow\nvelocity = 0, -1, 0\n"
    "[boundary z_min]\ntype = outflow\nvelocity_gradient = x, 0.5, -0.2\n" // where gas enters
    "[boundary default]\ntype = farfield\ndensity = 1.4\n";

typedef struct {
  int degree;
  QuadratureKind rule;
  const char *cells, *shape, *boundaries;
  bool turned;
  GasTerms terms;
} Trial;

// A flow at Mach 0.4, with noise.
static double *rough_state(size_t cells, int n) {
  static const double mean[COMPONENTS] = {1.3, 0.6, -0.8, 0.4, 9.5};
  const size_t nodes = (size_t)n * n * n;
  double *state = NEW(double, cells *COMPONENTS *nodes);
  uint64_t seed = 7;
  for (size_t i = 0; i < cells * COMPONENTS * nodes; i++)
    state[i] = mean[i / nodes % COMPONENTS] + 0.2 / n * (unit_random(&seed) - 0.5);
  return state;
}

static void expect(const void *plain, LocalIndex cell, double *slope) {
  plain_gas_slope(plain, cell, slope);
}

static void compare_with(Trial trial, bool packed, const char *flux) {
  Case *setup = unit_case(
      "[flow]\nmodel = compressible\nviscosity = 0.05\ndensity = 1.25\nforce = y, 2*t, -1\n"
      "[compressible]\nmach = 0.5\nflux = %s\nsource = x, 1, 2, z*t, 3\n[time]\nend = 1\n"
      "[space]\ndegree = %d\nquadrature = %s\n"
      "[mesh]\ntype = box\nlower = 0, 0, 0\nupper = 1, 1, 1\ncells = %s\n%s%s",
      flux, trial.degree, case_quadrature_words[trial.rule], trial.cells, trial.shape,
      trial.boundaries);
  Mesh *mesh = comparison_mesh(setup, trial.turned, MPI_COMM_WORLD);
  Mesh *whole = comparison_mesh(setup, trial.turned, MPI_COMM_SELF);
  Space *space = space_create(mesh, trial.degree);
  Error error = {0};
  const ModelSettings model = case_model(setup);
  GasOperator *op = operator_create(&model, space, &error);
  assert_no_error(&error);
  op->terms = trial.terms;
  op->weak->packed = packed;

  double *rough = rough_state((size_t)whole->cell_count, space->n);
  Vec *state = comparison_field(space, COMPONENTS, rough, 1);
  const PlainGas plain = {
      setup, whole, rough, 0.7, trial.terms & TERMS_CONVECTIVE, trial.terms & TERMS_VISCOUS};
  Comparison comparison = {
      .space = space, .components = COMPONENTS, .expect = expect, .plain = &plain};
  operator_apply(op, state, plain.time, comparison_add, &comparison);
  assert_int_equal(comparison.cells, mesh->cell_count);
  if (!(comparison.difference <= 1e-22 * comparison.size))
    fail_msg("degree %d, rule %d, terms %d, mesh '%s%s': relative difference %g", trial.degree,
             trial.rule, trial.terms, trial.shape, trial.boundaries,
             sqrt(comparison.difference / comparison.size));

  free(state);
  free(rough);
  operator_destroy(op);
  space_destroy(space);
  mesh_destroy(whole);
  mesh_destroy(mesh);
  case_destroy(setup);
}

// Either layout of the records must serve any mesh. High degrees take the likelier one.
static void compare(Trial trial) {
  compare_with(trial, trial.turned, "lax_friedrichs");
  if (trial.degree <= 3)
    compare_with(trial, !trial.turned, "lax_friedrichs");
}

// Several ranks change only what travels between them, which three degrees show well enough.
static void test_every_degree_and_rule(void **unused) {
  (void)unused;
  for (int degree = 1; degree <= (unit_ranks() == 1 ? MAX_DEGREE : 3); degree++)
    for (QuadratureKind rule = QUADRATURE_STANDARD; rule <= QUADRATURE_DOUBLE; rule++) {
      const char *cells = degree <= 3 ? "3, 2, 2" : "2, 1, 1";
      compare((Trial){degree, rule, cells, box, periodic, false, TERMS_ALL});
      compare((Trial){degree, rule, cells, curved, every_boundary, true, TERMS_ALL});
    }
}

static void test_every_kind_of_cell_boundary_and_term(void **unused) {
  (void)unused;
  const char *shapes[] = {box, stretched, graded, sheared, curved};
  const char *boundaries[] = {every_boundary, other_boundaries};
  for (int i = 0; i < 5 * 2 * 2; i++)
    for (GasTerms terms = TERMS_CONVECTIVE; terms <= TERMS_ALL; terms++)
      compare((Trial){2, QUADRATURE_THREE_HALVES, "3, 2, 2", shapes[i % 5], boundaries[i / 5 % 2],
                      i / 10, terms});
}

static void test_roe_on_every_kind_of_cell_and_boundary(void **unused) {
  (void)unused;
  const char *shapes[] = {box, stretched, graded, sheared, curved};
  const char *boundaries[] = {every_boundary, other_boundaries};
  for (int i = 0; i < 5 * 2 * 2; i++)
    for (GasTerms terms = TERMS_CONVECTIVE; terms <= TERMS_ALL; terms++)
      compare_with((Trial){2, QUADRATURE_THREE_HALVES, "3, 2, 2", shapes[i % 5],
                           boundaries[i / 5 % 2], i / 10, terms},
                   i % 3 == 0, "roe");
}

// Batches of different kinds meet, and enough of them that slots for traces are reused.
static void test_mixed_kinds(void **unused) {
  (void)unused;
  const char *mixed = "degree = 2\nmap_x = x + 0.2*max(y - 0.4, 0) + max(y - 0.8, 0)^2\n";
  const char *partly = "degree = 2\nmap_x = x + max(y - 0.6, 0)^2\nmap_z = z + max(z - 0.2, 0)^2\n";
  compare((Trial){2, QUADRATURE_THREE_HALVES, "4, 5, 5", mixed, every_boundary, false, TERMS_ALL});
  compare((Trial){2, QUADRATURE_THREE_HALVES, "4, 5, 5", partly, every_boundary, false, TERMS_ALL});
}

// The slightest bend makes a cell an ordinary curved one.
static void test_only_graded_cells_count_as_graded(void **unused) {
  (void)unused;
  const char *bends[] = {"0", "1e-9*x*z"};
  for (int bent = 0; bent < 2; bent++) {
    Case *setup = unit_case("[flow]\nmodel = compressible\nviscosity = 0\n[time]\nend = 1\n"
                            "[mesh]\ntype = box\nlower = 0, -1, 0\nupper = 6, 1, 3\n"
                            "cells = 3, 16, 2\nmap_y = tanh(1.8*y) + %s\n%s",
                            bends[bent], every_boundary);
    Mesh *mesh = comparison_mesh(setup, false, MPI_COMM_WORLD);
    Space *space = space_create(mesh, 3);
    for (LocalIndex batch = 0; batch < space->batch_count; batch++)
      assert_int_equal(cell_is(space->kinds[batch], CELL_GRADED), !bent);
    space_destroy(space);
    mesh_destroy(mesh);
    case_destroy(setup);
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(test_every_kind_of_cell_boundary_and_term),
                                     cmocka_unit_test(test_roe_on_every_kind_of_cell_and_boundary),
                                     cmocka_unit_test(test_mixed_kinds),
                                     cmocka_unit_test(test_only_graded_cells_count_as_graded),
                                     cmocka_unit_test(test_every_degree_and_rule)};
  return UNIT_RUN(argc, argv, tests);
}
