// The results of `whorl bench`, as a table and as JSON.
#ifndef WHORL_APP_BENCH_BENCH_OUTPUT_H
#define WHORL_APP_BENCH_BENCH_OUTPUT_H

#include <stdio.h>

#include "app/bench/bench_timing.h"
#include "engine/engine.h"

// What was timed, apart from the operator.
typedef struct {
  Model model;
  BenchMesh mesh;
  int degree;
  QuadratureKind rule;
  int cells; // per direction
} BenchProblem;

typedef struct {
  BenchProblem problem;
  Workload workload;
  double seconds;                   // for one run
  double halo_bytes, halo_messages; // that the mean rank sends in one run
} BenchRow;

typedef struct {
  int ranks;
  bool cpu_time;
  BenchLimits limits;
  BenchNetwork network;
  int row_count;
  BenchRow *rows;
} BenchResults;

void bench_print_heading(const BenchResults *results);
void bench_print_row(const BenchResults *results, const BenchRow *row);
void bench_write_json(const BenchResults *results, FILE *stream);

#endif
