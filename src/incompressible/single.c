// The single-precision copy of the code that is written for both precisions.
#define WHORL_SINGLE

#include "incompressible/frames_setup.h"
#include "incompressible/penalty_setup.h"
