// What the split forms conserve, on rough data in curved cells that are turned at random.
#include "base/memory.h"
#include "comparison.h"
#include "engine/operators/gas/split/form.h"
#include "unit.h"

static const char curved[] = "cells = 3, 2, 2\nperiodic = x, y, z\ndegree = 4\n"
                             "map_x = x + 0.05*sin(2*pi*y)*sin(2*pi*z + 1)\n"
                             "map_y = y + 0.04*sin(2*pi*x + 2)*cos(2*pi*z)\n"
                             "map_z = z + 0.03*sin(2*pi*(x + y))\n";
static const char extruded[] = "cells = 3, 3, 2\nperiodic = x, y, z\n"
                               "map_x = x + 0.05*sin(2*pi*y)*sin(2*pi*x)\n";
static const char graded[] = "cells = 3, 2, 2\nperiodic = x, y, z\nmap_y = y + 0.05*sin(2*pi*y)\n";

typedef struct {
  const char *mesh, *keys; // the last are those of [compressible]
  int degree;
  double viscosity;
  double noise[3]; // of density, velocity and pressure
  NumericalFlux *flux;
  double threshold; // of the indicator, unless it is 0
} Trial;

// Sums over the mesh of the rates of change, and of the magnitudes of their terms.
enum { ENTROPY = COMPONENTS, KINETIC, RATES };
typedef struct {
  double sum[RATES], size[RATES], blends;
} Rates;

typedef struct {
  const GasOperator *op;
  const Vec *state;
  Rates rates;
} Audit;

// The entropy is -rho s / (gamma - 1), with s = log p - gamma log rho.
static void add_rates(void *context, LocalIndex batch, const Vec *slope) {
  Audit *audit = context;
  const SplitForm *form = audit->op->split;
  const int nodes = form->space->nodes;
  const double gamma = audit->op->gas.gamma;
  for (int i = 0; i < nodes; i++) {
    const GasState s =
        gas_state_at(&audit->op->gas, audit->state + batch * COMPONENTS * nodes + i, nodes);
    const SplitMetric *metric = metrics_at(metrics_in(form->metrics, batch), i);
    for (int lane = 0; lane < space_lanes(form->space, batch); lane++) {
      double rate[RATES];
      for (int c = 0; c < COMPONENTS; c++)
        rate[c] = form->weights[i] * metric->determinant[lane] * slope[c * nodes + i][lane];
      rate[KINETIC] = -vec_dot(s.velocity, s.velocity)[lane] / 2 * rate[DENSITY];
      for (int d = 0; d < 3; d++)
        rate[KINETIC] += s.velocity[d][lane] * rate[MOMENTUM + d];
      const double density = s.density[lane], pressure = s.pressure[lane];
      rate[ENTROPY] = (gamma - log(pressure) + gamma * log(density)) / (gamma - 1) * rate[DENSITY] +
                      density / pressure * (rate[KINETIC] - rate[ENERGY]);
      for (int r = 0; r < RATES; r++) {
        audit->rates.sum[r] += rate[r];
        audit->rates.size[r] += fabs(rate[r]);
      }
    }
  }
  audit->rates.blends += vec_sum(form->blends[batch]);
}

static double *noisy_state(const Trial *trial, size_t cells, size_t nodes) {
  double *state = NEW(double, cells *COMPONENTS *nodes);
  uint64_t seed = 3;
  for (size_t i = 0; i < cells * nodes; i++) {
    double *at = state + i / nodes * COMPONENTS * nodes + i % nodes;
    at[DENSITY] = 1.3 + trial->noise[0] * (unit_random(&seed) - 0.5);
    at[ENERGY * nodes] = (2 + trial->noise[2] * (unit_random(&seed) - 0.5)) / 0.4;
    for (int d = 0; d < 3; d++) {
      const double u = 0.5 - 0.4 * d + trial->noise[1] * (unit_random(&seed) - 0.5);
      at[(MOMENTUM + d) * nodes] = at[DENSITY] * u;
      at[ENERGY * nodes] += at[DENSITY] * u * u / 2;
    }
  }
  return state;
}

static Rates rates_of(Trial trial) {
  Case *setup = unit_case("[flow]\nmodel = compressible\nviscosity = %g\n[time]\nend = 1\n"
                          "[space]\ndegree = %d\n[compressible]\n%s\n[mesh]\ntype = box\n%s",
                          trial.viscosity, trial.degree, trial.keys, trial.mesh);
  Mesh *mesh = comparison_mesh(setup, trial.mesh == curved, MPI_COMM_WORLD);
  Space *space = space_create(mesh, trial.degree);
  Error error = {0};
  const ModelSettings model = case_model(setup);
  GasOperator *op = operator_create(&model, space, &error);
  assert_no_error(&error);
  op->flux = trial.flux;
  if (trial.threshold > 0)
    op->split->threshold = trial.threshold;
  SCOPED double *values = noisy_state(&trial, mesh->global_count, space->nodes);
  SCOPED Vec *state = comparison_field(space, COMPONENTS, values, 1);
  Audit audit = {op, state, .rates.blends = 0};
  operator_apply(op, state, 0, add_rates, &audit);
  MPI_Allreduce(MPI_IN_PLACE, &audit.rates, sizeof(Rates) / sizeof(double), MPI_DOUBLE, MPI_SUM,
                MPI_COMM_WORLD);
  operator_destroy(op);
  space_destroy(space);
  mesh_destroy(mesh);
  case_destroy(setup);
  return audit.rates;
}

// The two-point fluxes between cells, where they have no dissipation.
static void central(bool entropy, const Gas *gas, const GasState *left, const GasState *right,
                    const Vec normal[3], Vec flux[COMPONENTS]) {
  FluxNode a = {0}, b = {0};
  flux_node_set(gas, left, entropy, &a);
  flux_node_set(gas, right, entropy, &b);
  const Direction d = {ANY_AXIS, {normal[0], normal[1], normal[2]}};
  if (entropy)
    entropy_flux(&a, &b, d, flux);
  else
    kinetic_energy_flux(&a, &b, d, flux);
}

static void central_entropy(const Gas *gas, const GasState *left, const GasState *right,
                            const Vec normal[3], Vec flux[COMPONENTS]) {
  central(true, gas, left, right, normal, flux);
}

static void central_kinetic(const Gas *gas, const GasState *left, const GasState *right,
                            const Vec normal[3], Vec flux[COMPONENTS]) {
  central(false, gas, left, right, normal, flux);
}

static const char *const meshes[] = {curved, extruded, graded};

static double relative(Trial trial, int rate) {
  const Rates rates = rates_of(trial);
  return rates.sum[rate] / rates.size[rate];
}

// Faint noise takes the series of the logarithmic mean, and strong noise the logarithms.
static void test_entropy_is_conserved(void **unused) {
  (void)unused;
  for (int i = 0; i < 12; i++) {
    const double noise = i % 2 ? 2 : 0.05;
    const Trial trial = {meshes[i / 4],         "form = entropy",       2 + i % 4, 0,
                         {noise, noise, noise}, .flux = central_entropy};
    assert_close(relative(trial, ENTROPY), 0, 1e-13);
  }
  const Trial other = {curved, "form = kinetic_energy", 3, 0, {2, 2, 2}, .flux = central_kinetic};
  assert_above(fabs(relative(other, ENTROPY)), 1e-4);
}

// A uniform pressure does no work.
static void test_kinetic_energy_is_preserved(void **unused) {
  (void)unused;
  Trial trial = {curved, "form = kinetic_energy", 3, 0, {2, 2, 0}, .flux = central_kinetic};
  assert_close(relative(trial, KINETIC), 0, 1e-13);
  trial.viscosity = 1e-3;
  assert_below(relative(trial, KINETIC), -1e-3);
}

static void test_all_else_only_dissipates_entropy(void **unused) {
  (void)unused;
  for (int i = 0; i < 6; i++) {
    Trial trial = {meshes[i % 3], "form = entropy\nviscosity_law = sutherland\nmach = 0.7",
                   1 + i,         1e-3,
                   {2.4, 3, 3.8}, .flux = central_entropy};
    assert_below(relative(trial, ENTROPY), -1e-3);
    trial.viscosity = 0;
    trial.flux = numerical_fluxes[i % 3];
    const double smooth = rates_of(trial).sum[ENTROPY];
    assert_below(smooth, -1e-3);
    trial.keys = "shocks = true";
    assert_below(rates_of(trial).sum[ENTROPY], 1.01 * smooth);
    // Noise in the velocity is mostly vorticity, which the indicator spares.
    trial.noise[1] = 0;
    const double blended = rates_of(trial).sum[ENTROPY];
    trial.keys = "form = entropy";
    assert_below(blended, 1.1 * rates_of(trial).sum[ENTROPY]);
  }
}

static void test_sums_are_conserved(void **unused) {
  (void)unused;
  const char *keys[] = {"form = kinetic_energy", "form = entropy", "shocks = true"};
  for (int i = 0; i < 9; i++) {
    const Trial trial = {meshes[i / 3],  keys[i % 3], 3,
                         0.01 * (i % 2), {2, 2, 2},   .flux = numerical_fluxes[(i + i / 3) % 3]};
    const Rates rates = rates_of(trial);
    assert_int_equal(rates.blends > 0, i % 3 == 2);
    for (int c = 0; c < COMPONENTS; c++)
      assert_close(rates.sum[c] / rates.size[c], 0, 1e-14);
  }
}

// With such a threshold, round-off brings in the sub-cells.
static void test_a_uniform_flow_is_kept(void **unused) {
  (void)unused;
  for (int i = 0; i < 12; i++) {
    const Trial trial = {meshes[i % 3], "shocks = true", 2 + i / 3,
                         0.01,          {0, 0, 1e-15},   .threshold = i % 2 ? 1e-300 : 0};
    const Rates rates = rates_of(trial);
    assert_int_equal(rates.blends > 0, i % 2);
    for (int c = 0; c < COMPONENTS; c++)
      assert_below(rates.size[c], 1e-11);
  }
}

static void test_the_logarithm(void **unused) {
  (void)unused;
  uint64_t seed = 1;
  for (int i = 0; i < 10000; i++) {
    const double x = exp((unit_random(&seed) - 0.5) * (i % 2 ? 1000 : 2));
    assert_close(vec_log(vec_all(x))[LANES - 1], log(x), 5e-16 * fabs(log(x)));
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(test_entropy_is_conserved),
                                     cmocka_unit_test(test_kinetic_energy_is_preserved),
                                     cmocka_unit_test(test_all_else_only_dissipates_entropy),
                                     cmocka_unit_test(test_sums_are_conserved),
                                     cmocka_unit_test(test_a_uniform_flow_is_kept),
                                     cmocka_unit_test(test_the_logarithm)};
  return UNIT_RUN(argc, argv, tests);
}
