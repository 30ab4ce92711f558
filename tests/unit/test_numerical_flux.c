// The numerical fluxes at one point, on states far apart.
#include "engine/physics/numerical_flux.h"
#include "unit.h"

enum { FLUXES = sizeof numerical_fluxes / sizeof *numerical_fluxes, TRIALS = 200 };

static const Gas air = {.gamma = 1.4};
static const double normal[3] = {2.0 / 7, -3.0 / 7, 6.0 / 7}, tangent[3] = {3, 2, 0};

static GasState state_of(double density, double across, double along, double pressure) {
  Vec conserved[COMPONENTS] = {vec_all(density), [ENERGY] = vec_all(pressure / (air.gamma - 1))};
  for (int i = 0; i < 3; i++) {
    const double velocity = across * normal[i] + along * tangent[i];
    conserved[MOMENTUM + i] = vec_all(density * velocity);
    conserved[ENERGY] += density * velocity * velocity / 2;
  }
  return gas_state(&air, conserved);
}

static GasState random_state(uint64_t *seed, double mean_speed) {
  double r[4];
  for (int i = 0; i < 4; i++)
    r[i] = unit_random(seed);
  return state_of(0.5 + r[0], mean_speed + 4 * r[1] - 2, r[2] / 4, 0.3 + r[3]);
}

static Direction direction(double sign) {
  return (Direction){
      ANY_AXIS, {vec_all(sign * normal[0]), vec_all(sign * normal[1]), vec_all(sign * normal[2])}};
}

// How far the flux is from that of one state.
static double distance(NumericalFlux *flux, GasState left, GasState right, GasState from) {
  Vec found[COMPONENTS], expected[COMPONENTS];
  flux(&air, &left, &right, direction(1).v, found);
  gas_convective_flux(&from, direction(1), expected);
  double sum = 0;
  for (int c = 0; c < COMPONENTS; c++)
    sum += fabs(found[c][0] - expected[c][0]);
  return sum;
}

static void test_each_word_has_a_flux(void **unused) {
  (void)unused;
  int words = 0;
  while (case_flux_words[words])
    words++;
  assert_int_equal(words, FLUXES);
}

static void test_consistency_and_conservation(void **unused) {
  (void)unused;
  uint64_t seed = 1;
  for (int i = TRIALS; i < FLUXES * TRIALS; i++) {
    NumericalFlux *flux = numerical_fluxes[i / TRIALS];
    const GasState a = random_state(&seed, 0), b = random_state(&seed, 0);
    assert_below(distance(flux, a, a, a), 1e-13);
    Vec there[COMPONENTS], back[COMPONENTS];
    flux(&air, &a, &b, direction(1).v, there);
    flux(&air, &b, &a, direction(-1).v, back);
    for (int c = 0; c < COMPONENTS; c++)
      assert_close(there[c][0], -back[c][0], 1e-13);
  }
}

// For Roe's flux this holds only with his average, for which the waves add up to the jump of the
// flux.
static void test_roe_and_hllc_are_upwind_in_supersonic_flow(void **unused) {
  (void)unused;
  uint64_t seed = 2;
  for (int i = 0; i < TRIALS; i++) {
    const GasState a = random_state(&seed, 5), b = random_state(&seed, 5);
    assert_below(distance(roe_flux_double, a, b, a), 1e-12);
    const GasState c = random_state(&seed, 6), d = random_state(&seed, 6);
    assert_below(distance(hllc_flux_double, c, d, c), 1e-12);
  }
}

static void test_roe_and_hllc_are_exact_for_a_contact(void **unused) {
  (void)unused;
  for (int i = -1; i <= 1; i++) {
    const GasState a = state_of(1, 0.3 * i, 0.1, 2), b = state_of(7, 0.3 * i, -0.2, 2);
    assert_below(distance(roe_flux_double, a, b, i > 0 ? a : b), 1e-13);
    assert_below(distance(hllc_flux_double, a, b, i > 0 ? a : b), 1e-13);
  }
}

// A standing shock at Mach 2, run backwards. Its sides have the same flux, and without the entropy
// fix Roe's would be that too.
static void test_roe_lets_no_expansion_shock_stand(void **unused) {
  (void)unused;
  const double speed = 2 * sqrt(air.gamma);
  const GasState fast = state_of(1, speed, 0, 1), slow = state_of(8.0 / 3, speed * 3 / 8, 0, 4.5);
  assert_below(distance(roe_flux_double, fast, fast, slow), 1e-13);
  assert_above(distance(roe_flux_double, slow, fast, slow), 0.1);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_each_word_has_a_flux),
      cmocka_unit_test(test_consistency_and_conservation),
      cmocka_unit_test(test_roe_and_hllc_are_upwind_in_supersonic_flow),
      cmocka_unit_test(test_roe_and_hllc_are_exact_for_a_contact),
      cmocka_unit_test(test_roe_lets_no_expansion_shock_stand)};
  return UNIT_RUN(argc, argv, tests);
}
