#include "insitu/views.h"

#include <string.h>

#include "base/memory.h"
#include "insitu/script.h"

static bool recurs(Cadence cadence) {
  return cadence.every > 0 || cadence.interval > 0;
}

// Gives the last reply's kind.
static ReplyKind run(Stage *stage, View *view, const Moment *moment, Error *error) {
  stage_enter(stage, moment);
  view->last_step = moment->step;
  BackendReply reply = stage_act(stage, SCRIPT_ASK, &view->script, error);
  if (reply.kind != REPLY_YES)
    return reply.kind;
  reply = stage_act(stage, SCRIPT_EXECUTE, &view->script, error);
  if (reply.kind < REPLY_FAILED) {
    free(view->script.memory);
    view->script.memory = memory_format("%s", reply.text);
  }
  return reply.kind;
}

static void discard(Stage *stage, View *view) {
  Error ignored = {0};
  stage_act(stage, SCRIPT_REMOVE, &view->script, &ignored);
  script_release(&view->script);
}

static ReplyKind load(Views *views, View *view, Error *error) {
  static int last_id;
  const Case *setup = views->stage->setup.setup;
  BackendScript *script = &view->script;
  script->id = ++last_id;
  script_set_options(script, setup, views->single);
  if (!script->memory)
    script->memory = memory_format("{}");
  ReplyKind kind = REPLY_NO;
  for (ScriptAction action = SCRIPT_COMPILE; action <= SCRIPT_INITIALIZE && kind < REPLY_FAILED;
       action++)
    kind = stage_act(views->stage, action, script, error).kind;
  const CaseView *section = case_find_view(setup, script->name);
  const bool own_cadence = section && recurs(section->cadence);
  view->cadence = own_cadence ? section->cadence : setup->catalyst.cadence;
  view->own_triggers = kind == REPLY_YES && !own_cadence;
  return kind;
}

ReplyKind views_add(Views *views, BackendScript *script, const Moment *moment, bool at_once,
                    Error *error) {
  View view = {.script = *script, .last_step = -1};
  *script = (BackendScript){0};
  if (!stage_start(views->stage, true, error)) {
    script_release(&view.script);
    return REPLY_FAILED;
  }
  stage_enter(views->stage, moment);
  ReplyKind kind = load(views, &view, error);
  if (kind < REPLY_FAILED && at_once)
    kind = run(views->stage, &view, moment, error);
  if (kind >= REPLY_FAILED) {
    discard(views->stage, &view);
    return kind;
  }
  View *old = views_find(views, view.script.name);
  if (old)
    views_remove(views, old, moment);
  views->items = memory_resize(views->items, views->count + 1, sizeof(View));
  views->items[views->count++] = view;
  return REPLY_YES;
}

View *views_find(const Views *views, const char *name) {
  for (int i = 0; i < views->count; i++)
    if (strcmp(views->items[i].script.name, name) == 0)
      return &views->items[i];
  return NULL;
}

static void drop(Views *views, View *view) {
  discard(views->stage, view);
  memmove(view, view + 1, (views->items + --views->count - view) * sizeof(View));
}

void views_remove(Views *views, View *view, const Moment *moment) {
  stage_enter(views->stage, moment);
  Error error = {0};
  if (stage_act(views->stage, SCRIPT_FINALIZE, &view->script, &error).kind >= REPLY_FAILED)
    views_report(views, view->script.name, moment, &error);
  drop(views, view);
}

void views_clear(Views *views, const Moment *moment) {
  while (views->count > 0)
    views_remove(views, views->items, moment);
  free(views->items);
  views->items = NULL;
}

void views_run(Views *views, const Moment *moment) {
  for (int i = 0; i < views->count; i++) {
    View *view = &views->items[i];
    if (view->last_step == moment->step ||
        !(view->own_triggers || cadence_due_with_ends(view->cadence, moment)))
      continue;
    Error error = {0};
    if (run(views->stage, view, moment, &error) >= REPLY_FAILED) {
      views_report(views, view->script.name, moment, &error);
      drop(views, view);
      i--;
    }
  }
}

void views_report(const Views *views, const char *name, const Moment *moment, const Error *error) {
  stage_say(views->stage, "The view '%s' failed at step %ld and is switched off: %s", name,
            moment->step, error->message);
}
