// `whorl report`, which is a Python package.
#ifndef WHORL_APP_REPORT_H
#define WHORL_APP_REPORT_H

#include "base/error.h"

// Replaces this process with Python, so call it before MPI starts. argv[argc] are the words after
// "report". Returns only on failure.
bool report_run(int argc, char **argv, Error *error);

#endif
