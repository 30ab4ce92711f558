// Why conjugate gradients stop, in double and in mixed precision.
#include <string.h>

#include "engine/solvers/cg.h"
#include "linear_support.h"
#include "unit.h"

enum { DEGREE = 2, NODES = 27, EIGENVALUES = 5 };

// A diagonal operator whose entries run from `shift` + 1 to `shift` + EIGENVALUES.
static double shift;
// What single precision adds to them.
static double single_error;

static double entry(int node) {
  return shift + 1 + node % EIGENVALUES;
}

static void publish(void *context, LocalIndex batch, int face, const void *in, void *record) {
  (void)context, (void)batch, (void)face, (void)in, (void)record;
}

static void apply_double(void *context, LocalIndex batch, const Traces *traces, const void *in,
                         void *out) {
  (void)context, (void)batch, (void)traces;
  for (int i = 0; i < NODES; i++)
    ((Vec *)out)[i] = entry(i) * ((const Vec *)in)[i];
}

static void apply_single(void *context, LocalIndex batch, const Traces *traces, const void *in,
                         void *out) {
  (void)context, (void)batch, (void)traces;
  for (int i = 0; i < NODES; i++)
    ((VecSingle *)out)[i] = (float)(entry(i) + single_error) * ((const VecSingle *)in)[i];
}

static void identity(void *context, LocalIndex batch, const void *in, void *out) {
  (void)context, (void)batch;
  memcpy(out, in, NODES * sizeof(Vec));
}

typedef struct {
  bool mixed;
  double scale; // of the right side
  Goal goal;
  bool again; // reports a second solve, which starts from the result of the first
} Trial;

typedef struct {
  Outcome outcome;
  double residual; // the true one, relative to the right side
  int64_t reductions;
} Result;

static Result solve(Trial trial) {
  // An odd count leaves spare lanes in both precisions.
  Problem problem = problem_create(UNIT_BOX "cells = 7, 3, 1\n", DEGREE, 0, MPI_COMM_WORLD);
  const Layout layout = {problem.space, 1};
  System system = {problem.space, 1, {NULL, 1, 1, publish, apply_double, identity}, {0}, 1};
  if (trial.mixed)
    system.single = (CellKernels){NULL, 1, 1, publish, apply_single, identity};
  Vec *right = field_random(layout, 1), *solution = field_zero(layout);
  Vec *product = field_zero(layout);
  for (int i = 0; i < problem.space->batch_count * NODES; i++)
    right[i] *= trial.scale;
  if (trial.again)
    cg_solve(&system, problem.workspace, &trial.goal,
             (SolveTask){solution, {.field = right}, NULL});
  Result result = {.reductions = -reduction_count()};
  result.outcome = cg_solve(&system, problem.workspace, &trial.goal,
                            (SolveTask){solution, {.field = right}, NULL});
  result.reductions += reduction_count();
  system_apply(&system, solution, product);
  result.residual = field_distance(layout, product, right);
  free(right);
  free(solution);
  free(product);
  problem_destroy(&problem);
  return result;
}

static void test_one_iteration_and_reduction_for_each_eigenvalue(void **state) {
  (void)state;
  const Result result = solve((Trial){.scale = 1, .goal.tolerance = 1e-6});
  assert_int_equal(result.outcome.reason, STOP_CONVERGED);
  assert_int_equal(result.outcome.iterations, EIGENVALUES);
  assert_int_equal(result.reductions, 1 + EIGENVALUES);
  assert_below(result.residual, 1e-13);
}

static void test_mixed_precision_needs_no_reduction_for_the_first_norm(void **state) {
  (void)state;
  const double scales[] = {1e-11, 1, 1e3};
  for (int i = 0; i < 3; i++) {
    const Result result = solve((Trial){true, scales[i], {.tolerance = 1e-3}, false});
    assert_int_equal(result.outcome.iterations, EIGENVALUES);
    assert_int_equal(result.reductions, EIGENVALUES);
    assert_below(result.residual, 1e-3);
  }
}

static void test_tolerances_hold_at_any_scale(void **state) {
  (void)state;
  const double scales[] = {1, 1e-45, 1e-100, 1e60}, tolerances[] = {0.05, 1e-7, 1e-13};
  for (int i = 0; i < 2 * 4 * 3; i++) {
    const Trial trial = {i % 2, scales[i / 2 % 4], {.tolerance = tolerances[i / 8]}, false};
    const Result result = solve(trial);
    assert_int_equal(result.outcome.reason, STOP_CONVERGED);
    assert_below(result.residual, trial.goal.tolerance);
    // Single precision needs a second round for the last tolerance.
    assert_in_range(result.outcome.iterations, 1,
                    (trial.mixed && i >= 16 ? 2 : 1) * EIGENVALUES + 2);
    if (i < 8)
      assert_close(result.outcome.final / result.outcome.initial, result.residual, 1e-5);
  }
}

static void test_round_off_is_a_success(void **state) {
  (void)state;
  for (int mixed = 0; mixed < 2; mixed++) {
    Error error = {0};
    Result result = solve((Trial){mixed, 1, {.tolerance = 1e-30}, false});
    assert_int_equal(result.outcome.reason, STOP_ROUND_OFF);
    assert_below(result.residual, 1e-14);
    assert_in_range(result.outcome.iterations, 1, (1 + mixed) * EIGENVALUES + 3);
    result = solve((Trial){mixed, 1, {.tolerance = 1e-30}, true});
    assert_int_equal(result.outcome.iterations, 0);
    assert_true(outcome_check(&result.outcome, "test", &error));
    result = solve((Trial){mixed, 0, {.tolerance = 1e-2}, false});
    assert_true(outcome_check(&result.outcome, "test", &error));
    result = solve((Trial){mixed, 1e-9, {.tolerance = 1e-2, .floor = 1e-6}, false});
    assert_int_equal(result.outcome.iterations, 0);
  }
}

static void test_a_stall_in_single_precision_goes_on_in_double(void **state) {
  (void)state;
  const double errors[] = {-2.5, 100, NAN};
  const int most[] = {8, 10, 7};
  for (int i = 0; i < 3; i++) {
    single_error = errors[i];
    const Result result = solve((Trial){true, 1, {.tolerance = 1e-9}, false});
    assert_true(outcome_succeeded(&result.outcome));
    assert_below(result.residual, 1e-9);
    assert_in_range(result.outcome.iterations, 1, most[i]);
  }
  single_error = 0;
}

static void expect_failure(Trial trial, StopReason reason, const char *text) {
  const Result result = solve(trial);
  Error error = {0};
  assert_int_equal(result.outcome.reason, reason);
  assert_false(outcome_check(&result.outcome, "test", &error));
  assert_int_equal(error.status, STATUS_DIVERGED);
  assert_error(&error, text);
}

static void test_failures_are_reported(void **state) {
  (void)state;
  for (int mixed = 0; mixed < 2; mixed++) {
    const Goal goal = {.tolerance = 1e-9}, hasty = {.tolerance = 1e-9, .max_iterations = 2};
    expect_failure((Trial){mixed, 1, hasty, false}, STOP_ITERATIONS, "after 2 iterations");
    expect_failure((Trial){mixed, NAN, goal, false}, STOP_NOT_FINITE, "not finite");
    expect_failure((Trial){mixed, 1e200, goal, false}, STOP_NOT_FINITE, "not finite");
    shift = -2.5;
    expect_failure((Trial){mixed, 1, goal, false}, STOP_BREAKDOWN, "the test solver broke down");
    shift = 0;
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_one_iteration_and_reduction_for_each_eigenvalue),
      cmocka_unit_test(test_mixed_precision_needs_no_reduction_for_the_first_norm),
      cmocka_unit_test(test_tolerances_hold_at_any_scale),
      cmocka_unit_test(test_a_stall_in_single_precision_goes_on_in_double),
      cmocka_unit_test(test_round_off_is_a_success),
      cmocka_unit_test(test_failures_are_reported)};
  return UNIT_RUN(argc, argv, tests);
}
