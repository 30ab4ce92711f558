// Loads the plug-in and starts ParaView, which then lives until MPI ends.
#ifndef WHORL_INSITU_PLUGIN_H
#define WHORL_INSITU_PLUGIN_H

#include "base/error.h"
#include "insitu/backend.h"

// Collective. Only the first call does the work. NULL on failure.
const Backend *plugin_start(MPI_Comm comm, Error *error);

// The seconds that it took.
double plugin_seconds(void);

#endif
