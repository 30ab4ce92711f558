#include "insitu/stage.h"

#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/timer.h"
#include "insitu/display.h"
#include "insitu/plugin.h"
#include "insitu/results.h"
#include "output/files.h"

void stage_init(Stage *stage, const InSituSetup *setup) {
  *stage = (Stage){.setup = *setup, .directory = files_absolute(setup->directory)};
  MPI_Comm_dup(setup->solver->space->mesh->comm, &stage->comm);
  MPI_Comm_rank(stage->comm, &stage->rank);
}

void stage_release(Stage *stage) {
  stage_leave(stage);
  if (stage->flow)
    stage->backend->set_flow(NULL);
  flow_destroy(stage->flow);
  watchdog_destroy(stage->watchdog);
  MPI_Comm_free(&stage->comm);
  free(stage->directory);
}

static void start_watchdog(Stage *stage) {
  long job = getpid();
  MPI_Bcast(&job, 1, MPI_LONG, 0, stage->comm);
  char *marker = memory_format("%s/" RESULTS_HUNG "%ld", stage->directory, job);
  if (stage->rank == 0)
    unlink(marker);
  stage->watchdog = watchdog_create(marker, stage->setup.fail);
  free(marker);
}

// A failure counts only once a script makes a view.
static void open_display(Stage *stage) {
  stage->display_tried = true;
  if (!stage->backend->needs_display)
    return;
  const double start = timer_now();
  Error *failure = &stage->display_failure;
  if (stage->setup.setup->catalyst.display == DISPLAY_AUTO)
    display_open(stage->comm, failure);
  else if (!display_works())
    case_record_error(stage->setup.setup, "catalyst", "display", failure,
                      "this ParaView cannot render without an X display. Set it to auto");
  error_agree(failure, stage->comm);
  stage->times.startup += timer_now() - start;
}

bool stage_start(Stage *stage, bool scripts, Error *error) {
  if (!stage->flow) {
    stage->backend = plugin_start(stage->comm, error);
    stage->flow = stage->backend ? flow_create(&stage->setup, &stage->times.adaptor, error) : NULL;
    if (!stage->flow)
      return false;
    stage->times.startup += plugin_seconds();
    stage->backend->set_flow(&stage->flow->backend);
    start_watchdog(stage);
  }
  if (scripts && !stage->display_tried) {
    stage_leave(stage);
    open_display(stage);
  }
  return true;
}

void stage_enter(Stage *stage, const Moment *moment) {
  if (stage->entered)
    return;
  stage->entered = true;
  stage->entry_time = timer_now();
  stage->entry_adaptor = stage->times.adaptor;
  // A library that changed the rounding of small numbers would change the solution.
  fegetenv(&stage->arithmetic);
  stage->home = open(".", O_PATH | O_CLOEXEC);
  if (chdir(stage->directory) != 0)
    stage_say(stage, "Views cannot work in %s.", stage->directory);
  stage->backend->begin_step(moment->step, moment->time, !stage->display_failure.status);
}

void stage_leave(Stage *stage) {
  if (!stage->entered)
    return;
  stage->entered = false;
  if (stage->home >= 0 && fchdir(stage->home) != 0)
    stage_say(stage, "The working directory is gone.");
  if (stage->home >= 0)
    close(stage->home);
  fesetenv(&stage->arithmetic);
  const double adaptor = stage->times.adaptor - stage->entry_adaptor;
  stage->times.scripts += timer_now() - stage->entry_time - adaptor;
  stage->times.calls += adaptor > 0;
}

static void record_failure(const Stage *stage, ScriptAction action, const BackendScript *script,
                           BackendReply reply, Error *error) {
  const Error *display = &stage->display_failure;
  if (reply.kind == REPLY_NO_DISPLAY) {
    error_record(error, display->status, "%s needs a display: %s", script->path, display->message);
  } else if (reply.kind == REPLY_BAD_OPTION) {
    const int length = (int)strcspn(reply.text, "\n");
    char *section = memory_format("view %s", script->name);
    char *key = memory_format("%.*s", length, reply.text);
    case_record_error(stage->setup.setup, section, key, error, "%s", reply.text + length + 1);
    free(key);
    free(section);
  } else {
    error_record(error, action == SCRIPT_COMPILE ? STATUS_INPUT : STATUS_SYSTEM, "%s", reply.text);
  }
}

BackendReply stage_act(Stage *stage, ScriptAction action, const BackendScript *script,
                       Error *error) {
  const double limit = stage->setup.setup->catalyst.timeout, start = timer_now();
  watchdog_arm(stage->watchdog, limit,
               "the view %s has not returned within catalyst.timeout = %g s. Correct or remove "
               "it, or allow more time, and go on with --restart",
               script->path, limit);
  BackendReply reply = stage->backend->script(action, script);
  if (reply.kind >= REPLY_FAILED) {
    record_failure(stage, action, script, reply, error);
    // This rank knows the cause, so it speaks a little before those that may be waiting for it.
    watchdog_arm(stage->watchdog, start + limit - fmin(2, 0.2 * limit) - timer_now(),
                 "%s. That was on rank %d, and left other ranks waiting in the view %s until "
                 "catalyst.timeout = %g s. Correct or remove it, and go on with --restart",
                 error->message, stage->rank, script->path, limit);
  }
  int kind = reply.kind;
  MPI_Allreduce(MPI_IN_PLACE, &kind, 1, MPI_INT, MPI_MAX, stage->comm);
  watchdog_disarm(stage->watchdog);
  reply.kind = kind;
  if (reply.kind >= REPLY_FAILED)
    error_agree(error, stage->comm);
  return reply;
}

void stage_say(const Stage *stage, const char *format, ...) {
  if (stage->rank != 0)
    return;
  char message[2 * ERROR_LENGTH];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  stage->setup.say(message);
}
