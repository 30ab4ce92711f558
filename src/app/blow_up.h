// What a run leaves for the user when its solution fails. Both functions are collective.
#ifndef WHORL_APP_BLOW_UP_H
#define WHORL_APP_BLOW_UP_H

#include "app/simulation.h"

// Adds the greatest speed and its position to a message that has no position.
void blow_up_locate(const Solver *solver, Error *error);

// Adds the step and time to the message. If the solution diverged, it also writes the solver's
// state as blow_up.vtu, and says so.
void blow_up_report(const Simulation *simulation, const char *directory, const Moment *moment,
                    Error *error);

#endif
