#include "analysis/statistics.h"

#include <string.h>

#include "analysis/profiles.h"
#include "base/memory.h"

// What the averages are of, and when they had their last sample. RECORD_IN_USE is set at the first
// call to accumulate, which tells a restored record from a new one that a checkpoint left alone.
enum { RECORD_START, RECORD_DIRECTION, RECORD_LAST, RECORD_IN_USE, RECORD_LENGTH };

struct Statistics {
  const Case *setup;
  const Solver *solver;
  Means means;
  Planes *planes; // NULL without a direction
  double record[RECORD_LENGTH];
};

static void begin(Statistics *statistics, double time) {
  statistics->record[RECORD_START] = statistics->setup->statistics.start;
  statistics->record[RECORD_DIRECTION] = statistics->setup->statistics.direction;
  statistics->record[RECORD_LAST] = fmax(time, statistics->setup->statistics.start);
  statistics->means.duration = 0;
  if (statistics->planes)
    memset(statistics->planes->sums, 0, statistics->planes->length * sizeof(double));
}

Statistics *statistics_create(const Case *setup, const Solver *solver, Error *error) {
  const Space *space = solver->space;
  const Axis axis = setup->statistics.direction;
  if (setup->statistics.cadence.every == 0 && setup->statistics.cadence.interval == 0) {
    case_record_error(setup, "statistics", NULL, error,
                      "no sample would ever be taken. Make 'every' or 'interval' positive");
    return NULL;
  }
  Planes *planes = axis == AXIS_NONE ? NULL : planes_create(space, axis);
  if (axis != AXIS_NONE && !planes) {
    case_record_error(setup, "statistics", "direction", error,
                      "the cells do not lie in flat layers normal to %c, so there are no planes to "
                      "average over. Choose another direction, or none for time averages alone",
                      "xyz"[axis]);
    return NULL;
  }
  Statistics *statistics = NEW(Statistics, 1);
  statistics->setup = setup;
  statistics->solver = solver;
  statistics->planes = planes;
  statistics->means.values = space_new_field(space, (size_t)FLOW_COMPONENTS * space->nodes);
  begin(statistics, 0);
  return statistics;
}

void statistics_destroy(Statistics *statistics) {
  if (!statistics)
    return;
  planes_destroy(statistics->planes);
  free(statistics->means.values);
  free(statistics);
}

static void add_to_means(Means *means, const Solver *solver, double weight) {
  const size_t length = (size_t)FLOW_COMPONENTS * solver->space->nodes;
  const double kept = means->duration / (means->duration + weight);
  Vec *fields = NEW(Vec, length);
  for (LocalIndex batch = 0; batch < solver->space->batch_count; batch++) {
    Vec *values = means->values + batch * length;
    primitives_read(solver, batch, FLOW_COMPONENTS, fields);
    for (size_t i = 0; i < length; i++)
      values[i] = fields[i] + kept * (values[i] - fields[i]);
  }
  free(fields);
  means->duration += weight;
}

void statistics_accumulate(Statistics *statistics, double time) {
  const double weight = time - statistics->record[RECORD_LAST];
  statistics->record[RECORD_IN_USE] = 1;
  if (weight <= 0)
    return;
  statistics->record[RECORD_LAST] = time;
  add_to_means(&statistics->means, statistics->solver, weight);
  if (statistics->planes)
    planes_add(statistics->planes, statistics->solver, weight);
}

Table statistics_profiles(const Statistics *statistics) {
  if (!statistics->planes || statistics->means.duration == 0)
    return table_create(0, NULL, 0);
  const Solver *solver = statistics->solver;
  const Expression *force = statistics->setup->flow.force;
  ProfileSetting setting = {.viscosity = solver->viscosity, .duration = statistics->means.duration};
  if (expression_is_constant(force))
    expression_evaluate(force, (double[3]){0}, 0, setting.acceleration);
  for (int d = 0; d < 3; d++)
    setting.acceleration[d] /= solver->density;
  return profiles_tabulate(statistics->planes, &setting);
}

const Means *statistics_means(const Statistics *statistics) {
  return &statistics->means;
}

void statistics_state(Statistics *statistics, SolverState *state) {
  // Each direction has a name of its own, since the sums of another have another length.
  static const char *const plane_names[] = {"statistics_planes_x", "statistics_planes_y",
                                            "statistics_planes_z"};
  const Planes *planes = statistics->planes;
  state->fields[state->field_count++] = (StateField){
      "statistics_means", FLOW_COMPONENTS, statistics->solver->space->n, statistics->means.values};
  state->numbers[state->number_count++] =
      (StateNumbers){"statistics_record", RECORD_LENGTH, statistics->record};
  state->numbers[state->number_count++] =
      (StateNumbers){"statistics_duration", 1, &statistics->means.duration};
  if (planes)
    state->numbers[state->number_count++] =
        (StateNumbers){plane_names[planes->layers.axis], planes->length, planes->sums};
}

void statistics_resume(Statistics *statistics, double time) {
  const CaseStatistics *wanted = &statistics->setup->statistics;
  const double *record = statistics->record;
  const bool same = record[RECORD_START] == wanted->start &&
                    record[RECORD_DIRECTION] == (double)wanted->direction;
  if (!same || record[RECORD_IN_USE] == 0)
    begin(statistics, time);
}
