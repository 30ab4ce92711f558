// The double-precision copy of the code that is written for both precisions.
#include "incompressible/frames_setup.h"
#include "incompressible/penalty_setup.h"
