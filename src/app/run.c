// whorl run. Nothing in the directory changes until the case and any checkpoint have been accepted.
#include <unistd.h>

#include "app/actions.h"
#include "app/console.h"
#include "app/control.h"
#include "app/loop.h"
#include "base/memory.h"
#include "output/files.h"
#include "output/lock.h"
#include "output/results.h"

// Ranks outlive a killed mpirun by a second or so.
static const double DYING_SECONDS = 2.5;

typedef struct {
  bool restart, overwrite;
  double wall_time; // seconds; 0 for no limit
  bool leader;
  Simulation simulation;
  char *directory; // absolute
  bool made_directory;
  Lock *lock;
  Bookmark bookmark;
  Recorder recorder;
} Run;

static bool read_flags(Run *run, const Arguments *arguments, Error *error) {
  run->restart = arguments_value(arguments, "--restart") != NULL;
  run->overwrite = arguments_value(arguments, "--overwrite") != NULL;
  if (run->restart && run->overwrite)
    return error_set(error, STATUS_INPUT, "give either --restart or --overwrite, not both");
  const char *duration = arguments_value(arguments, "--wall-time");
  if (duration && !case_parse_duration(duration, &run->wall_time, error)) {
    error_prefix(error, "--wall-time: ");
    return false;
  }
  return !duration || run->wall_time > 0 ||
         error_set(error, STATUS_INPUT, "--wall-time must be more than zero");
}

static bool claim_on_leader(Run *run, Error *error) {
  const char *directory = run->directory;
  run->made_directory = !files_exists(directory);
  if (!run->made_directory && !files_is_folder(directory))
    return error_set(error, STATUS_INPUT, "%s is a file. Give a directory with --output",
                     directory);
  if (!files_make_folder(directory, error))
    return false;
  if (lock_wait(directory, DYING_SECONDS))
    control_forget_stop(directory);
  run->lock = lock_take(directory, error);
  if (!run->lock || !results_spare_foreign(directory, error))
    return false;
  return run->restart || run->overwrite || !results_exist(directory) ||
         error_set(error, STATUS_INPUT,
                   "%s holds results. Go on with --restart, replace them with --overwrite, or "
                   "choose another directory with --output",
                   directory);
}

static bool claim_directory(Run *run, const char *given, Error *error) {
  char *name =
      given ? memory_format("%s", given) : memory_format("%s.out", run->simulation.setup->name);
  run->directory = files_absolute(name);
  free(name);
  if (run->leader)
    claim_on_leader(run, error);
  return error_agree(error, MPI_COMM_WORLD);
}

static void release_directory(Run *run) {
  if (run->lock)
    control_forget_stop(run->directory);
  lock_release(run->lock);
  // It is empty only if the case was refused.
  if (run->made_directory)
    rmdir(run->directory);
  free(run->directory);
}

static bool clear_directory(const Run *run, Error *error) {
  if (run->leader && run->restart && summary_tells_of_checkpoint(run->directory))
    error_record(error, STATUS_INPUT,
                 "the checkpoints of the run in %s are gone. Bring them back, or start again with "
                 "--overwrite",
                 run->directory);
  else if (run->leader && results_clear(run->directory, error))
    insitu_remove_results(run->directory, error);
  return error_agree(error, MPI_COMM_WORLD);
}

static bool accept_bookmark(const Run *run, Error *error) {
  const Case *setup = run->simulation.setup;
  const Moment *moment = &run->bookmark.moment;
  if (moment->time > setup->time.end * (1 + 1e-12))
    return case_error(setup, "time", "end", error,
                      "the checkpoint is already at t = %.10g. Give a later end, or start again "
                      "with --overwrite",
                      moment->time);
  console_say("Restarting from the checkpoint of step %ld, t = %.10g", moment->step, moment->time);
  if (*run->bookmark.changes)
    console_say("Changed since then: %s", run->bookmark.changes);
  return true;
}

static void introduce(const Simulation *simulation) {
  int ranks;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const long long cells = simulation->mesh->global_count;
  console_say("%s: %s, %lld cells of degree %d, %lld nodes, %d rank%s, %s", simulation->setup->name,
              case_model_words[simulation->setup->flow.model], cells, simulation->space->degree,
              cells * simulation->space->nodes, ranks, ranks == 1 ? "" : "s", SIMD_NAME);
}

static bool prepare(Run *run, const Arguments *arguments, Error *error) {
  if (!read_flags(run, arguments, error) ||
      !simulation_load(&run->simulation, arguments->operands.items[0],
                       arguments_values(arguments, "--set"),
                       arguments_values(arguments, "--script"), error) ||
      !claim_directory(run, arguments_value(arguments, "--output"), error) ||
      !simulation_build(&run->simulation, error) ||
      !simulation_check_views(&run->simulation, error))
    return false;
  introduce(&run->simulation);
  if (run->restart && !restart_restore(&run->simulation, run->directory, &run->bookmark, error))
    return false;
  return run->bookmark.views ? accept_bookmark(run, error) : clear_directory(run, error);
}

static bool solve(Run *run, Error *error) {
  const Case *setup = run->simulation.setup;
  const bool fresh = run->bookmark.views == NULL;
  Clock clock = clock_start(&setup->time, run->simulation.solver, run->bookmark.moment,
                            run->bookmark.schedule);
  control_start(run->directory, run->wall_time, setup->checkpoint.wall_interval);
  return recorder_open(&run->recorder, &run->simulation, run->directory,
                       fresh ? NULL : &run->bookmark, error) &&
         loop_run(&run->recorder, &clock, fresh, error);
}

bool action_run(const Arguments *arguments, Error *error) {
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  Run run = {.leader = rank == 0};
  const bool succeeded = prepare(&run, arguments, error) && solve(&run, error);
  recorder_close(&run.recorder);
  release_directory(&run);
  restart_release(&run.bookmark);
  simulation_destroy(&run.simulation);
  return succeeded;
}
