// Timing with all ranks busy at once. Everything here is collective over MPI_COMM_WORLD.
#ifndef WHORL_APP_BENCH_BENCH_TIMING_H
#define WHORL_APP_BENCH_BENCH_TIMING_H

#include "app/bench/bench_options.h"

// Seconds for one run: the median, over runs after a first one, of the slowest rank's time. With
// options->cpu_time, time that other processes take from a rank is left out.
double bench_time(const BenchOptions *options, void (*run)(void *), void *context);

// For each rank.
typedef struct {
  double flops; // per second, of fused multiply-adds that wait for nothing
  double bytes; // per second, of y = a y + x on arrays that no cache holds
} BenchLimits;

BenchLimits bench_limits(const BenchOptions *options);

// With every rank sending at once, to one on another machine if there are several. The figures are
// not numbers on one rank.
typedef struct {
  int machines;
  double latency;   // seconds to send a number and to receive one
  double bytes;     // per second that each rank sends, in large messages
  double reduction; // seconds for a sum over all ranks
} BenchNetwork;

BenchNetwork bench_network(const BenchOptions *options);

#endif
