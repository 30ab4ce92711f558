// The kinetic energy spectrum of a periodic box. No rank holds more than a slab of the field.
//
// Shells are as thick as the box's lowest wavenumber, and centred on its multiples from zero on.
// The energies times that thickness add up to the mean of |u|^2 / 2 over the raster.
#include <fftw3.h>
#include <math.h>
#include <string.h>

#include "base/exchange.h"
#include "base/memory.h"
#include "observers/observer.h"
#include "observers/spectrum/raster.h"

enum { TIME, WAVENUMBER, ENERGY, COLUMNS };
static const char *const NAMES[COLUMNS] = {"time", "wavenumber", "energy"};

// This rank's planes of one direction.
typedef struct {
  int first, count;
} PlaneRange;

static PlaneRange slab_of(int planes, int rank, int ranks) {
  const int first = raster_slab_start(planes, rank, ranks);
  return (PlaneRange){first, raster_slab_start(planes, rank + 1, ranks) - first};
}

// The modes along x that a transform of real values keeps.
static int kept_modes(const Raster *raster) {
  return raster->points[0] / 2 + 1;
}

static double longest_side(const Raster *raster) {
  return fmax(raster->lengths[0], fmax(raster->lengths[1], raster->lengths[2]));
}

static size_t shell_of(const Raster *raster, const int mode[3]) {
  double square = 0;
  for (int d = 0; d < 3; d++) {
    const int waves = 2 * mode[d] <= raster->points[d] ? mode[d] : raster->points[d] - mode[d];
    const double wavenumber = waves * longest_side(raster) / raster->lengths[d];
    square += wavenumber * wavenumber;
  }
  // A mode midway between two shells goes to the upper one, whatever the round-off.
  return (size_t)(sqrt(square) + 0.5 + 1e-9);
}

// Transforms each plane of a slab along x and y, and posts its rows to the ranks that own them.
static void transform_planes(const Raster *raster, double *slab, int planes, Exchange *exchange) {
  const int nx = raster->points[0], ny = raster->points[1];
  for (int rank = 0; rank < exchange->ranks; rank++)
    exchange->counts[rank] = planes * slab_of(ny, rank, exchange->ranks).count;
  exchange_reserve(exchange);
  if (planes == 0)
    return;
  SCOPED fftw_complex *modes = NEW(fftw_complex, (size_t)ny * kept_modes(raster));
  fftw_plan plan = fftw_plan_dft_r2c_2d(ny, nx, slab, modes, FFTW_ESTIMATE | FFTW_UNALIGNED);
  for (size_t plane = 0; plane < (size_t)planes; plane++) {
    fftw_execute_dft_r2c(plan, slab + plane * nx * ny, modes);
    for (int rank = 0; rank < exchange->ranks; rank++) {
      const PlaneRange rows = slab_of(ny, rank, exchange->ranks);
      for (size_t j = rows.first; j < (size_t)rows.first + rows.count; j++)
        memcpy(exchange_next(exchange, rank), modes + j * kept_modes(raster),
               kept_modes(raster) * sizeof *modes);
    }
  }
  fftw_destroy_plan(plan);
}

// Transforms modes[points[2]][rows][kept modes] along z, and adds their squares to the shells.
static void transform_columns(const Raster *raster, fftw_complex *modes, PlaneRange rows,
                              double *shells) {
  const int columns = rows.count * kept_modes(raster);
  if (columns == 0)
    return;
  fftw_plan plan = fftw_plan_many_dft(1, &raster->points[2], columns, modes, NULL, columns, 1,
                                      modes, NULL, columns, 1, FFTW_FORWARD, FFTW_ESTIMATE);
  fftw_execute(plan);
  fftw_destroy_plan(plan);
  int mode[3];
  for (mode[2] = 0; mode[2] < raster->points[2]; mode[2]++)
    for (mode[1] = rows.first; mode[1] < rows.first + rows.count; mode[1]++)
      for (mode[0] = 0; mode[0] < kept_modes(raster); mode[0]++) {
        const double *value = *modes++;
        const bool has_twin = mode[0] > 0 && 2 * mode[0] < raster->points[0];
        shells[shell_of(raster, mode)] +=
            (has_twin ? 2 : 1) * (value[0] * value[0] + value[1] * value[1]);
      }
}

static void add_component(const Raster *raster, const Solver *solver, int component,
                          double *shells) {
  const int *points = raster->points;
  Exchange exchange = exchange_begin(solver->mesh->comm, 2 * kept_modes(raster));
  const int planes = slab_of(points[2], exchange.rank, exchange.ranks).count;
  double *slab = NEW(double, (size_t)planes *points[1] * points[0]);
  raster_sample(raster, solver, component, slab);
  transform_planes(raster, slab, planes, &exchange);
  free(slab);
  size_t count;
  SCOPED fftw_complex *modes = (fftw_complex *)exchange_finish(&exchange, &count);
  transform_columns(raster, modes, slab_of(points[1], exchange.rank, exchange.ranks), shells);
}

static Table measure(const Observer *observer, const Moment *moment) {
  const Solver *solver = observer->all->solver;
  const Raster *raster = observer->data;
  const int *points = raster->points;
  const int finest[3] = {points[0] / 2, points[1] / 2, points[2] / 2};
  const Table table = table_create(COLUMNS, NAMES, shell_of(raster, finest) + 1);
  SCOPED double *shells = NEW(double, table.rows);
  for (int component = 0; component < 3; component++)
    add_component(raster, solver, component, shells);
  MPI_Allreduce(MPI_IN_PLACE, shells, (int)table.rows, MPI_DOUBLE, MPI_SUM, solver->mesh->comm);
  const double thickness = 2 * M_PI / longest_side(raster);
  const double total = (double)points[0] * points[1] * points[2];
  for (size_t shell = 0; shell < table.rows; shell++) {
    table_row(&table, shell)[TIME] = moment->time;
    table_row(&table, shell)[WAVENUMBER] = (double)shell * thickness;
    table_row(&table, shell)[ENERGY] = 0.5 * shells[shell] / (total * total * thickness);
  }
  return table;
}

void observe_spectrum(Observers *all, Error *error) {
  static const ObserverMethods methods = {OUTPUT_SERIES, .measure = measure};
  if (!all->settings.spectrum->enabled)
    return;
  Observer *observer =
      observers_add(all, &methods, raster_create(all->solver->mesh, all->solver->degree));
  observer->file = memory_format("spectrum");
  observer->cadence = all->settings.spectrum->cadence;
  for (int i = 0; i < COLUMNS; i++)
    observer_add_column(observer, memory_format("%s", NAMES[i]));
  if (!observer->data)
    case_record_error(all->settings.document, "spectrum", NULL, error,
                      "a spectrum needs a box with no map that is periodic in %s. "
                      "Remove the section, or change the mesh",
                      all->solver->mesh->dimensions == 2 ? "x and y" : "x, y and z");
}
