// An X display for a ParaView that cannot render without one.
#ifndef WHORL_INSITU_DISPLAY_H
#define WHORL_INSITU_DISPLAY_H

#include "base/error.h"

// Whether there is a display, or a program to start one. It starts nothing.
bool display_possible(Error *error);

// Whether DISPLAY names a server that answers and offers OpenGL.
bool display_works(void);

// Collective. Leaves a working display of this machine as it is. Otherwise it starts a private Xvfb
// on each node and points DISPLAY at it. That server admits only these ranks, listens on no TCP
// port, makes no file, and ends with the process that started it.
bool display_open(MPI_Comm comm, Error *error);

// Collective. Keeps the software renderer's threads to each rank's share of the node's cores.
void display_share_cores(MPI_Comm comm);

#endif
