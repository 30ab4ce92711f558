// A thread that limits how long the main thread may stay inside ParaView. It makes no MPI call.
#ifndef WHORL_INSITU_WATCHDOG_H
#define WHORL_INSITU_WATCHDOG_H

#include "base/error.h"

typedef struct Watchdog Watchdog;

// Of all the ranks whose time runs out, only the one that creates the file `marker` calls `fail`.
Watchdog *watchdog_create(const char *marker, void (*fail)(const Error *error));
void watchdog_destroy(Watchdog *watchdog);

// Ends the job with this message after `seconds`, in place of any earlier order.
void watchdog_arm(Watchdog *watchdog, double seconds, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void watchdog_disarm(Watchdog *watchdog);

// Shuts a socket down after `seconds`, which makes every call that waits on it fail.
void watchdog_guard_socket(Watchdog *watchdog, int descriptor, double seconds);
// Cancels that. True if the socket was shut down.
bool watchdog_release_socket(Watchdog *watchdog);

#endif
