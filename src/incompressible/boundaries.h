// The boundary data of the incompressible solver. A far field counts as a given velocity.
#ifndef WHORL_INCOMPRESSIBLE_BOUNDARIES_H
#define WHORL_INCOMPRESSIBLE_BOUNDARIES_H

#include "dg/boundary.h"
#include "linear/laplace.h"

// The arrays of Vec are [boundary face][points^2], with the pressure divided by the density.
typedef struct {
  const Case *setup;
  const Space *space;
  bool closed;                    // there is no outflow
  Condition *velocity_conditions; // [mesh->boundary_count]
  Condition *pressure_conditions;
  BoundaryData *velocity, *velocity_gradient;
  BoundaryData *pressure, *poisson_pressure; // at the velocity's points, and at the pressure's
  Vec *normal_velocity;                      // zero on slip walls
  Vec *kinematic_pressure;                   // at the velocity's points
  double largest_speed;                      // over all ranks and all times so far
} Boundaries;

// Collective. NULL on failure.
Boundaries *boundaries_create(const Case *setup, const Space *space, const Space *pressure_space,
                              Error *error);
void boundaries_destroy(Boundaries *boundaries);

// Collective. Moves the data to another time. Refuses a net flow into a closed domain.
bool boundaries_update(Boundaries *boundaries, double time, Error *error);

#endif
