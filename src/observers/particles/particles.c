// The observer of each [particles] section, with its file and its part of a checkpoint.
#include "observers/particles/particles.h"

#include <ctype.h>

#include "base/exchange.h"
#include "observers/particles/source.h"

typedef struct {
  Emitter source;
  Swarm swarm;
} ParticleSet;

enum { TRACER_COLUMNS = sizeof(Tracer) / sizeof(double) };

// A row of a checkpoint. docs/checkpoints.md lists its columns.
typedef struct {
  double cell, id, released;
  Point position;
  double angle;
  Point reference, debt;
  double levels, times[PAST_STEPS];
  Point rates[PAST_STEPS];
} SavedParticle;

static void limit(const Observer *observer) {
  ParticleSet *set = observer->data;
  swarm_limit(&set->swarm, observer->all->solver->mesh->comm, set->source.ids,
              set->source.wanted->limit);
}

static void begin(const Observer *observer, double time) {
  ParticleSet *set = observer->data;
  source_begin(&set->source, observer->all->solver, time, &set->swarm);
  limit(observer);
}

static void step(const Observer *observer, const Moment *moment) {
  ParticleSet *set = observer->data;
  const Solver *solver = observer->all->solver;
  if (moment->step == 0) {
    begin(observer, moment->time);
    return;
  }
  const bool grown =
      source_release(&set->source, solver, moment->previous_time, moment->time, &set->swarm);
  swarm_advance(&set->swarm, solver, moment->time);
  if (grown)
    limit(observer);
}

static TracerSet copy_set(const Observer *observer) {
  const ParticleSet *set = observer->data;
  const CaseParticles *wanted = set->source.wanted;
  const TracerSet copy = {wanted->name, wanted->points, set->swarm.count,
                          NEW(Tracer, set->swarm.count)};
  for (size_t i = 0; i < copy.count; i++) {
    const Particle *particle = (const Particle *)set->swarm.items + i;
    const double *at = particle->spot.position;
    copy.tracers[i] = (Tracer){particle->id, particle->released, {at[0], at[1], at[2]}};
    if (observer->all->solver->mesh->axisymmetric) {
      copy.tracers[i].position[1] = at[1] * cos(particle->angle);
      copy.tracers[i].position[2] = at[1] * sin(particle->angle);
    }
  }
  return copy;
}

// By ascending id, on rank 0 alone.
static Table measure(const Observer *observer, const Moment *moment) {
  (void)moment;
  const TracerSet own = copy_set(observer);
  Exchange exchange = exchange_begin(observer->all->solver->mesh->comm, TRACER_COLUMNS);
  exchange.counts[0] = (int)own.count;
  exchange_reserve(&exchange);
  memcpy(exchange.records, own.tracers, own.count * sizeof(Tracer));
  free(own.tracers);
  Table table = {observer->columns, .names = (const char *const *)observer->names};
  table.values = exchange_finish(&exchange, &table.rows);
  qsort(table.values, table.rows, sizeof(Tracer), list_compare_reals);
  return table;
}

static int by_cell_and_id(const void *a, const void *b) {
  const SavedParticle *left = a, *right = b;
  return left->cell != right->cell ? list_compare_reals(&left->cell, &right->cell)
                                   : list_compare_reals(&left->id, &right->id);
}

static StateRows save_rows(const Observer *observer) {
  const ParticleSet *set = observer->data;
  SavedParticle *rows = NEW(SavedParticle, set->swarm.count);
  for (size_t i = 0; i < set->swarm.count; i++) {
    const Particle *particle = (const Particle *)set->swarm.items + i;
    rows[i] = (SavedParticle){(double)particle->cell, particle->id, particle->released,
                              .angle = particle->angle, .levels = particle->levels};
    memcpy(rows[i].position, particle->spot.position, sizeof(Point));
    memcpy(rows[i].reference, particle->spot.reference, sizeof(Point));
    memcpy(rows[i].debt, particle->debt, sizeof(Point));
    memcpy(rows[i].times, particle->times, sizeof particle->times);
    memcpy(rows[i].rates, particle->rates, sizeof particle->rates);
  }
  qsort(rows, set->swarm.count, sizeof *rows, by_cell_and_id);
  char *name = memory_format("particles_%s", set->source.wanted->name);
  for (char *letter = name; *letter; letter++)
    *letter = (char)tolower((unsigned char)*letter);
  return (StateRows){name, sizeof *rows / sizeof(double), set->swarm.count, (double *)rows,
                     set->source.ids};
}

static bool restore_rows(const Observer *observer, const StateRows *saved) {
  ParticleSet *set = observer->data;
  const Mesh *mesh = observer->all->solver->mesh;
  bool sound = true;
  set->source.ids = saved->tally;
  for (size_t i = 0; i < saved->count && sound; i++) {
    const SavedParticle *row = (const SavedParticle *)saved->values + i;
    sound = row->cell >= 0 && row->cell < (double)mesh->global_count && row->levels >= 1 &&
            row->levels <= PAST_STEPS;
    if (!sound)
      break;
    Particle particle = {.cell = (GlobalIndex)row->cell,
                         .levels = (int)row->levels,
                         .angle = row->angle,
                         .id = row->id,
                         .released = row->released};
    memcpy(particle.spot.position, row->position, sizeof(Point));
    memcpy(particle.spot.reference, row->reference, sizeof(Point));
    memcpy(particle.debt, row->debt, sizeof(Point));
    memcpy(particle.times, row->times, sizeof row->times);
    memcpy(particle.rates, row->rates, sizeof row->rates);
    LIST_ADD(&set->swarm, Particle) = particle;
  }
  swarm_migrate(&set->swarm, mesh);
  return sound;
}

static void resume(const Observer *observer, double time, NumberReader *read, const void *source) {
  (void)read, (void)source;
  begin(observer, time);
}

static void release(void *data) {
  const ParticleSet *set = data;
  free(set->source.points.items);
  free(set->swarm.items);
}

static const ObserverMethods METHODS = {OUTPUT_END,
                                        measure,
                                        step,
                                        .resume = resume,
                                        .release = release,
                                        .save_rows = save_rows,
                                        .restore_rows = restore_rows};

int particles_set_count(const Observers *observers) {
  return observers->settings.particles_count;
}

TracerSet particles_copy_set(const Observers *observers, int index) {
  const Observer *observer = observers->first;
  while (observer->methods != &METHODS || index-- > 0)
    observer = observer->next;
  return copy_set(observer);
}

static bool add_set(Observers *all, const CaseParticles *wanted, Error *error) {
  static const char *const COLUMNS[TRACER_COLUMNS] = {"id", "released", "x", "y", "z"};
  const Document *document = all->settings.document;
  if (wanted->points > wanted->limit)
    return case_error(document, wanted->section, "points", error,
                      "one release is more than the limit of %d. Give fewer, or raise 'limit'",
                      wanted->limit);
  // Ids are doubles.
  if (wanted->interval > 0 && all->settings.time->end / wanted->interval * wanted->points > 1e15)
    return case_error(document, wanted->section, "interval", error,
                      "more than 1e15 particles would be released by time.end. Give a longer one");
  ParticleSet *set = NEW(ParticleSet, 1);
  set->source = source_create(wanted, all->solver->mesh);
  Observer *observer = observers_add(all, &METHODS, set);
  observer->file = memory_format("particles/%s", wanted->name);
  for (int i = 0; i < TRACER_COLUMNS; i++)
    observer_add_column(observer, memory_format("%s", COLUMNS[i]));
  return set->source.inside > 0 ||
         case_error(document, wanted->section, NULL, error,
                    "none of its %d points lies in the mesh. Check 'from' and 'to'",
                    wanted->points);
}

void observe_particles(Observers *all, Error *error) {
  for (int i = 0; i < all->settings.particles_count; i++)
    if (!add_set(all, &all->settings.particles[i], error))
      return;
}
