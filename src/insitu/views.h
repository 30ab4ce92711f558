// The scripts that a run is using, and when each is due. All functions are collective.
#ifndef WHORL_INSITU_VIEWS_H
#define WHORL_INSITU_VIEWS_H

#include "insitu/stage.h"

typedef struct {
  BackendScript script;
  Cadence cadence;
  bool own_triggers; // it is asked at every step
  long last_step;    // at which it was last asked
} View;

// Start from {.stage = ...}.
typedef struct {
  Stage *stage;
  int count;
  View *items;
  bool single; // for `whorl render`
} Views;

// Takes over the script, loads it and, if `at_once`, runs it. Only if all that works does it
// replace a view of the same name. Gives REPLY_YES, or the kind of the failure.
ReplyKind views_add(Views *views, BackendScript *script, const Moment *moment, bool at_once,
                    Error *error);

// The view of this name, or NULL.
View *views_find(const Views *views, const char *name);
void views_remove(Views *views, View *view, const Moment *moment);
void views_clear(Views *views, const Moment *moment);

// Runs those that are due. One that fails is reported and removed.
void views_run(Views *views, const Moment *moment);

// A view's failure, as a line for the log.
void views_report(const Views *views, const char *name, const Moment *moment, const Error *error);

#endif
