// A model of how a step's time changes with the rank count, as docs/performance.md states it.
#ifndef WHORL_APP_BENCH_SCALING_H
#define WHORL_APP_BENCH_SCALING_H

#include "case/case.h"

// What the model knows of a machine. Times are in seconds.
typedef struct {
  double work;      // per node and step, in three dimensions
  double latency;   // of a message
  double bandwidth; // bytes per second that a rank sends
  double reduction; // for each doubling of the rank count
  Phrase work_source, network_source;
} ScalingFigures;

// Collective. The figures that suit a case, as far as this file of `whorl bench --json` has them,
// and otherwise typical ones. The path may be NULL.
bool scaling_figures(const Case *setup, const char *path, MPI_Comm comm, ScalingFigures *figures,
                     Error *error);

// Says how many ranks suit a case of so many cells, and on what that rests.
void scaling_advise(const Case *setup, double cells, const ScalingFigures *figures);

#endif
