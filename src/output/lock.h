// One run per directory. The lock is the operating system's, so it ends with the process.
#ifndef WHORL_OUTPUT_LOCK_H
#define WHORL_OUTPUT_LOCK_H

#include "base/error.h"

typedef struct Lock Lock;

// For one rank of a run. NULL if another run holds the directory, or if it cannot be written.
Lock *lock_take(const char *directory, Error *error);
void lock_release(Lock *lock);

// Whether a run is alive in the directory.
bool lock_is_held(const char *directory);

// Waits until none is, for at most this long. Returns whether none is.
bool lock_wait(const char *directory, double seconds);

#endif
