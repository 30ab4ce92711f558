// Wall-clock time.
#ifndef WHORL_BASE_TIMER_H
#define WHORL_BASE_TIMER_H

#include <time.h>

// Seconds since an arbitrary moment. It never goes back.
static inline double timer_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
