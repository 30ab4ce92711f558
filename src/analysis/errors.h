// L2 errors against an exact solution, integrated with degree + 3 Gauss points.
#ifndef WHORL_ANALYSIS_ERRORS_H
#define WHORL_ANALYSIS_ERRORS_H

#include "analysis/analysis.h"
#include "input/case.h"

// Collective. One error for each field that `exact` gives and the solver has; returns how many. A
// floating pressure is compared with its mean taken out.
int errors_measure(const Solver *solver, const CaseState *exact, double time,
                   FieldError out[MAX_FIELD_ERRORS]);

#endif
