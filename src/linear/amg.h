// One V-cycle of hypre's BoomerAMG for the continuous degree-1 operator.
#ifndef WHORL_LINEAR_AMG_H
#define WHORL_LINEAR_AMG_H

#include "linear/element.h"

typedef struct Amg Amg;

// Collective. From one element for each own cell. NULL if hypre is not linked or its set-up fails.
Amg *amg_create(const Mesh *mesh, const Stitch *stitch, const Element *elements, bool singular);
void amg_destroy(Amg *amg);

// Collective. Replaces the right side values[numbering->owned_count] by the cycle's result.
void amg_cycle(const Amg *amg, double *values);

#endif
