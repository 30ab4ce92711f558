#include "insitu/watchdog.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/timer.h"

// How long a rank leaves it to the one that reports to end the job.
enum { GRACE_SECONDS = 3 };

struct Watchdog {
  pthread_t thread;
  pthread_mutex_t mutex; // guards all below
  pthread_cond_t changed;
  bool ending;
  double job_deadline, socket_deadline; // as timer_now; infinite for none
  int socket;
  bool socket_shut;
  Error error;
  char *marker;
  void (*fail)(const Error *error);
};

static void end_job(const Watchdog *watchdog) {
  if (open(watchdog->marker, O_CREAT | O_EXCL | O_WRONLY, 0600) >= 0 || errno != EEXIST)
    watchdog->fail(&watchdog->error);
  sleep(GRACE_SECONDS);
  _exit(STATUS_SYSTEM);
}

static void *watch(void *argument) {
  Watchdog *watchdog = argument;
  pthread_mutex_lock(&watchdog->mutex);
  while (!watchdog->ending) {
    const double now = timer_now();
    if (now >= watchdog->job_deadline)
      end_job(watchdog);
    if (now >= watchdog->socket_deadline) {
      shutdown(watchdog->socket, SHUT_RDWR);
      watchdog->socket_shut = true;
      watchdog->socket_deadline = INFINITY;
    }
    const double next = fmin(now + 3600, fmin(watchdog->job_deadline, watchdog->socket_deadline));
    const struct timespec until = {(time_t)next, (long)(1e9 * (next - floor(next)))};
    pthread_cond_timedwait(&watchdog->changed, &watchdog->mutex, &until);
  }
  pthread_mutex_unlock(&watchdog->mutex);
  return NULL;
}

Watchdog *watchdog_create(const char *marker, void (*fail)(const Error *error)) {
  Watchdog *watchdog = NEW(Watchdog, 1);
  watchdog->job_deadline = watchdog->socket_deadline = INFINITY;
  watchdog->error.status = STATUS_SYSTEM;
  watchdog->marker = memory_format("%s", marker);
  watchdog->fail = fail;
  pthread_mutex_init(&watchdog->mutex, NULL);
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&watchdog->changed, &attributes);
  pthread_condattr_destroy(&attributes);
  // The thread inherits this mask, and so takes none of the process's signals.
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const int failure = pthread_create(&watchdog->thread, NULL, watch, watchdog);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (failure) {
    snprintf(watchdog->error.message, ERROR_LENGTH, "cannot start a thread to watch the views");
    fail(&watchdog->error);
  }
  return watchdog;
}

static void finish_change(Watchdog *watchdog) {
  pthread_cond_signal(&watchdog->changed);
  pthread_mutex_unlock(&watchdog->mutex);
}

void watchdog_destroy(Watchdog *watchdog) {
  if (!watchdog)
    return;
  pthread_mutex_lock(&watchdog->mutex);
  watchdog->ending = true;
  finish_change(watchdog);
  pthread_join(watchdog->thread, NULL);
  pthread_cond_destroy(&watchdog->changed);
  pthread_mutex_destroy(&watchdog->mutex);
  free(watchdog->marker);
  free(watchdog);
}

void watchdog_arm(Watchdog *watchdog, double seconds, const char *format, ...) {
  pthread_mutex_lock(&watchdog->mutex);
  watchdog->job_deadline = timer_now() + seconds;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(watchdog->error.message, ERROR_LENGTH, format, arguments);
  va_end(arguments);
  finish_change(watchdog);
}

void watchdog_disarm(Watchdog *watchdog) {
  pthread_mutex_lock(&watchdog->mutex);
  watchdog->job_deadline = INFINITY;
  pthread_mutex_unlock(&watchdog->mutex);
}

void watchdog_guard_socket(Watchdog *watchdog, int descriptor, double seconds) {
  pthread_mutex_lock(&watchdog->mutex);
  watchdog->socket = descriptor;
  watchdog->socket_shut = false;
  watchdog->socket_deadline = timer_now() + seconds;
  finish_change(watchdog);
}

bool watchdog_release_socket(Watchdog *watchdog) {
  pthread_mutex_lock(&watchdog->mutex);
  const bool shut = watchdog->socket_shut;
  watchdog->socket_shut = false;
  watchdog->socket_deadline = INFINITY;
  pthread_mutex_unlock(&watchdog->mutex);
  return shut;
}
