#include "app/loop.h"

#include "app/blow_up.h"
#include "app/console.h"
#include "app/control.h"
#include "app/progress.h"
#include "base/timer.h"

static bool report_running(const Recorder *recorder, const Clock *clock, Error *error) {
  Summary summary = recorder_summary(recorder, &clock->now);
  summary.status = "running";
  return summary_write(recorder->directory, &summary, error);
}

static bool take_step(Recorder *recorder, Clock *clock, Error *error) {
  const double start = timer_now();
  Solver *solver = clock->solver;
  Moment next;
  const bool planned = clock_next(clock, &next, error);
  const bool advanced =
      planned && solver->methods->advance(solver, clock->now.time, next.dt, error);
  recorder_charge(recorder, COST_SOLVE, start);
  if (advanced)
    clock->now = next;
  else
    blow_up_report(recorder->simulation, recorder->directory, planned ? &next : &clock->now, error);
  return advanced;
}

// Everything between two steps. `stops` gets the reasons to stop.
static bool attend(Recorder *recorder, const Clock *clock, unsigned *stops, Error *error) {
  const Simulation *simulation = recorder->simulation;
  if (!recorder_observe(recorder, &clock->now, error))
    return false;
  const unsigned events = control_poll(simulation->mesh->comm);
  *stops = events & EVENT_STOPS;
  if (*stops || clock->now.last)
    return true;
  const bool save = (events & EVENT_CHECKPOINT_DUE) ||
                    cadence_due(simulation->setup->checkpoint.cadence, &clock->now);
  if (save && !recorder_checkpoint(recorder, clock, error))
    return false;
  return !(save || (events & EVENT_SUMMARY_DUE)) || report_running(recorder, clock, error);
}

// A restarted run takes at least one step, so that a chain of short jobs comes to an end.
static bool march(Recorder *recorder, Clock *clock, bool fresh, unsigned *stops, Error *error) {
  if (!report_running(recorder, clock, error) || (fresh && !attend(recorder, clock, stops, error)))
    return false;
  Progress progress = progress_start(clock->now.time, clock->rules->end);
  while (!*stops && !clock->now.last) {
    if (!take_step(recorder, clock, error) || !attend(recorder, clock, stops, error))
      return false;
    progress_update(&progress, &clock->now, recorder->kinetic_energy);
  }
  return true;
}

typedef struct {
  const char *word, *phrase;
} Reason;

// A user's request outranks the rest, since a chain of jobs must heed it.
static Reason reason_for(unsigned stops) {
  if (stops & EVENT_STOP_REQUEST)
    return (Reason){"request", "on request"};
  if (stops & EVENT_SIGNAL)
    return (Reason){"signal", "by a signal"};
  return (Reason){"wall_time", "at the wall time"};
}

static bool conclude(Recorder *recorder, const Clock *clock, unsigned stops, Error *error) {
  const Moment *now = &clock->now;
  if (!recorder_lines(recorder, error) || !recorder_checkpoint(recorder, clock, error))
    return false;
  Summary summary = recorder_summary(recorder, now);
  summary.status = now->last ? "finished" : "stopped";
  summary.reason = now->last ? NULL : reason_for(stops).word;
  summary.error_count = analysis_errors(recorder->simulation->analysis, now->time, summary.errors);
  if (!summary_write(recorder->directory, &summary, error))
    return false;
  for (int i = 0; i < summary.error_count; i++)
    console_say("L2 error of %s: %.6e (relative %.6e)", summary.errors[i].name,
                summary.errors[i].absolute, summary.errors[i].relative);
  if (now->last)
    console_say("Finished at step %ld, t = %.10g, in %s. Results are in %s", now->step, now->time,
                console_duration(control_elapsed()).text, recorder->directory);
  else
    console_say("Stopped %s at step %ld, t = %.10g, with a checkpoint. Go on with --restart.",
                reason_for(stops).phrase, now->step, now->time);
  return true;
}

bool loop_run(Recorder *recorder, Clock *clock, bool fresh, Error *error) {
  unsigned stops = 0;
  if (march(recorder, clock, fresh, &stops, error) && conclude(recorder, clock, stops, error))
    return true;
  Summary summary = recorder_summary(recorder, &clock->now);
  summary.status = "failed";
  summary.message = error->message;
  Error second = {0};
  summary_write(recorder->directory, &summary, &second);
  return false;
}
