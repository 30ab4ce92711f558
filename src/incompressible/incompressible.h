// The incompressible solver: dual splitting with BDF time stepping.
#ifndef WHORL_INCOMPRESSIBLE_INCOMPRESSIBLE_H
#define WHORL_INCOMPRESSIBLE_INCOMPRESSIBLE_H

#include "dg/solver.h"
#include "dg/workload.h"
#include "input/case.h"

// Collective. The case and the space, which is the velocity's, must outlive it. NULL on failure.
Solver *incompressible_create(const Case *setup, const Space *space, Error *error);

// An estimate of the memory per velocity node, the space included.
double incompressible_bytes_per_node(const Case *setup, bool curved);

WorkloadList incompressible_workloads;

#endif
