// Refusals for the parts that this build lacks. Last in the library, so a real part wins.
#include "app/models.h"
#include "base/memory.h"
#include "insitu/insitu.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#define WEAK __attribute__((weak))

static bool lacks(const char *part, Error *error) {
  return error_set(error, STATUS_SYSTEM, "this build lacks %s", part);
}

WEAK bool bench_main(int argc, char **argv, Error *error) {
  return lacks("bench", error);
}
WEAK bool insitu_check(const InSituSetup *setup, MPI_Comm comm, Error *error) {
  return true;
}
WEAK InSitu *insitu_create(const InSituSetup *setup, Error *error) {
  return memory_new(1, 1);
}
WEAK bool insitu_step(InSitu *insitu, const Moment *moment, Error *error) {
  return true;
}
WEAK char *insitu_state(InSitu *insitu) {
  return memory_new(1, 1);
}
WEAK InSituTimes insitu_times(const InSitu *insitu) {
  return (InSituTimes){0};
}
WEAK void insitu_destroy(InSitu *insitu) {
  free(insitu);
}
WEAK bool insitu_render(const InSituSetup *setup, const Moment *moment, Error *error) {
  return lacks("views", error);
}
WEAK bool insitu_remove_results(const char *directory, Error *error) {
  return true;
}
WEAK bool insitu_attach(const char *directory, const char *script, char **reply, Error *error) {
  return lacks("views", error);
}
WEAK bool insitu_detach(const char *directory, const char *script, char **reply, Error *error) {
  return lacks("views", error);
}
