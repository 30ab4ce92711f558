// The pressure and the wall shear at the Gauss points of each boundary that asks for a profile, and
// their means where statistics are kept.
#include "base/exchange.h"
#include "mesh/shape.h"
#include "observers/observer.h"

static const char *const NAMES[] = {"x",
                                    "y",
                                    "z",
                                    "p",
                                    "shear_x",
                                    "shear_y",
                                    "shear_z",
                                    "mean_p",
                                    "mean_shear_x",
                                    "mean_shear_y",
                                    "mean_shear_z"};
enum { PRESENT_COLUMNS = 7, ALL_COLUMNS = sizeof NAMES / sizeof *NAMES };
// Rows are sorted by positions that are rounded to this share of the shortest edge, since their
// round-off may depend on the ranks. The offset keeps round numbers from where the rounding tips.
static const double ROUNDING = 1.2345678e-4, ROUNDING_OFFSET = 0.3712893;

// What is sorted: the rounded position, the normal, which tells the two sides of a thin wall apart,
// and then the row.
enum { KEYS = 6 };
// File systems take 255 bytes, which must hold the suffixes of a table and of its draft too.
enum { MAX_FILE_NAME = 240 };

typedef struct {
  const Observer *observer;
  List records;
} Collector;

static int by_keys(const void *a, const void *b) {
  int order = 0;
  for (int k = 0; k < KEYS && !order; k++)
    order = list_compare_reals((const double *)a + k, (const double *)b + k);
  return order;
}

// After the normal, the fields have 3, 1, 3, 1 and 3 components.
static void add_face(void *context, int boundary, const double *const *values) {
  (void)boundary;
  Collector *collector = context;
  const Solver *solver = collector->observer->all->solver;
  const size_t length = KEYS + collector->observer->columns;
  for (size_t q = 0; q < (size_t)points_on_face(solver->mesh->dimensions, solver->degree + 1);
       q++) {
    double *record = list_extend(&collector->records, length * sizeof *record);
    for (size_t d = 0; d < 3; d++) {
      record[d] =
          floor(values[1][3 * q + d] / (ROUNDING * solver->mesh->shortest_edge) + ROUNDING_OFFSET);
      record[3 + d] = floor(values[0][3 * q + d] / ROUNDING + ROUNDING_OFFSET);
    }
    double *end = record + KEYS;
    for (size_t f = 1, width = 3; end < record + length; f++, width = 4 - width)
      end = mempcpy(end, values[f] + width * q, width * sizeof *end);
  }
}

static Table measure(const Observer *observer, const Moment *moment) {
  const Solver *solver = observer->all->solver;
  const TimeAverage *average = observer->all->average;
  const Mesh *mesh = solver->mesh;
  SCOPED bool *wanted = NEW(bool, mesh->boundary_count);
  wanted[*(const int *)observer->data] = true;
  const FieldQuery query = {solver,
                            {"normal", "position", "pressure", "wall_shear",
                             average ? "mean_pressure" : NULL, "mean_wall_shear"},
                            average,
                            moment->time,
                            .wanted = wanted};
  Collector collector = {.observer = observer};
  engine_of(mesh)->visit_boundaries(&query, add_face, &collector);
  const int length = KEYS + observer->columns;
  List all = exchange_gather(mesh->comm, collector.records, length);
  SCOPED double *records = all.items;
  list_sort(&all, length * sizeof *records, by_keys);
  const Table table = observer_table(observer, all.count);
  for (size_t row = 0; row < table.rows; row++)
    memcpy(table_row(&table, row), records + row * length + KEYS, table.columns * sizeof *records);
  return table;
}

// The statistics must have been set up before.
void observe_surface_profiles(Observers *all, Error *error) {
  static const ObserverMethods methods = {OUTPUT_END, .measure = measure};
  const Mesh *mesh = all->solver->mesh;
  for (int b = 0; b < mesh->boundary_count; b++) {
    const MeshBoundary *boundary = &mesh->boundaries[b];
    if (!boundary->condition->profile || boundary->axis)
      continue;
    if (strchr(boundary->name, '/') || strlen(boundary->name) > MAX_FILE_NAME) {
      case_record_error(all->settings.document, boundary->condition->section, "profile", error,
                        "no file can be named after the boundary '%s'. Give it a name of at most "
                        "%d bytes, without '/'",
                        boundary->name, MAX_FILE_NAME);
      return;
    }
    Observer *observer = observers_add(all, &methods, memcpy(NEW(int, 1), &b, sizeof b));
    observer->file = memory_format("surfaces/%s", boundary->name);
    for (int column = 0; column < (all->average ? ALL_COLUMNS : PRESENT_COLUMNS); column++)
      observer_add_column(observer, memory_format("%s", NAMES[column]));
  }
}
