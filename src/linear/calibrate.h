// Finds how much smoothing pays on a mesh, by trying.
#ifndef WHORL_LINEAR_CALIBRATE_H
#define WHORL_LINEAR_CALIBRATE_H

#include "linear/flexible.h"

// Collective. Gives the multigrid of a solver with one component the strength that gains the most
// digits for its work. Work is counted, not timed, so the choice is the same in every run.
void calibrate_strength(const Flexible *solver);

#endif
