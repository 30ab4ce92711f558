#include "analysis/raster.h"

#include <string.h>

#include "analysis/exchange.h"
#include "analysis/primitives.h"
#include "base/memory.h"
#include "dg/transform.h"

// A tile is one plane of one cell: its first point's three indices, then n^2 values.
enum { TILE_HEADER = 3 };

// Gives the lowest corner of each own cell, and the size that all cells have in common, if any.
static bool measure_cells(const Mesh *mesh, double (*corners)[3], double size[3]) {
  const size_t n = mesh->degree + 1, last = n * n * n - 1;
  double(*nodes)[3] = memory_new(last + 1, sizeof *nodes);
  double least[3] = {INFINITY, INFINITY, INFINITY};
  size[0] = size[1] = size[2] = 0;
  for (LocalIndex c = 0; c < mesh->cell_count; c++) {
    mesh_cell_nodes(mesh, c, nodes);
    for (int d = 0; d < 3; d++) {
      corners[c][d] = nodes[0][d];
      least[d] = fmin(least[d], mesh->kinds[c] == CELL_BOX ? nodes[last][d] - nodes[0][d] : -1);
      size[d] = fmax(size[d], nodes[last][d] - nodes[0][d]);
    }
  }
  free(nodes);
  MPI_Allreduce(MPI_IN_PLACE, least, 3, MPI_DOUBLE, MPI_MIN, mesh->comm);
  MPI_Allreduce(MPI_IN_PLACE, size, 3, MPI_DOUBLE, MPI_MAX, mesh->comm);
  for (int d = 0; d < 3; d++)
    if (size[d] - least[d] > 1e-8 * size[d])
      return false;
  return true;
}

// Places the cells on the raster. False unless they fill it.
static bool place_cells(Raster *raster, double (*corners)[3], const double size[3]) {
  const Mesh *mesh = raster->space->mesh;
  const int n = raster->space->n;
  double cells = 1;
  for (int d = 0; d < 3; d++) {
    double lowest = INFINITY;
    for (LocalIndex c = 0; c < mesh->cell_count; c++)
      lowest = fmin(lowest, corners[c][d]);
    MPI_Allreduce(MPI_IN_PLACE, &lowest, 1, MPI_DOUBLE, MPI_MIN, mesh->comm);
    int count = 0;
    for (LocalIndex c = 0; c < mesh->cell_count; c++) {
      const int index = (int)lround((corners[c][d] - lowest) / size[d]);
      raster->origins[c][d] = index * n;
      count = index < count ? count : index + 1;
    }
    MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_MAX, mesh->comm);
    raster->points[d] = count * n;
    raster->lengths[d] = count * size[d];
    cells *= count;
  }
  return cells == (double)mesh->global_count;
}

Raster *raster_create(const Space *space) {
  const Mesh *mesh = space->mesh;
  Raster *raster = NEW(Raster, 1);
  raster->space = space;
  raster->origins = memory_new(mesh->cell_count, sizeof *raster->origins);
  double(*corners)[3] = memory_new(mesh->cell_count, sizeof *corners);
  double size[3];
  const bool regular = mesh->boundary_count == 0 && measure_cells(mesh, corners, size) &&
                       place_cells(raster, corners, size);
  free(corners);
  if (regular)
    return raster;
  raster_destroy(raster);
  return NULL;
}

void raster_destroy(Raster *raster) {
  if (!raster)
    return;
  free(raster->origins);
  free(raster);
}

// The rank whose slab has a plane: the inverse of raster_slab_start.
static int owner(const Raster *raster, int plane, int ranks) {
  return (int)((((int64_t)plane + 1) * ranks - 1) / raster->points[2]);
}

static void split_to_centres(int n, Split *split) {
  Rule centres = {.count = n};
  for (int i = 0; i < n; i++)
    centres.points[i] = (i + 0.5) / n;
  const Matrix matrix = matrix_values(quadrature_gauss(n), &centres);
  matrix_split(&matrix, split);
}

static void post_tiles(const Raster *raster, LocalIndex batch, const Vec *values,
                       Exchange *exchange) {
  const Space *space = raster->space;
  const int n = space->n;
  for (int lane = 0; lane < space_lanes(space, batch); lane++) {
    const int *origin = raster->origins[space->cells[batch * LANES + lane]];
    for (int k = 0; k < n; k++) {
      double *tile = exchange_next(exchange, owner(raster, origin[2] + k, exchange->ranks));
      tile[0] = origin[0];
      tile[1] = origin[1];
      tile[2] = origin[2] + k;
      for (int q = 0; q < n * n; q++)
        tile[TILE_HEADER + q] = values[k * n * n + q][lane];
    }
  }
}

static void post_component(const Raster *raster, const Solver *solver, int component,
                           Exchange *exchange) {
  const Space *space = raster->space;
  const int n = space->n;
  Split split;
  split_to_centres(n, &split);
  const Sweep sweep = {&split, n, n, EVEN};
  Vec *velocity = NEW(Vec, (size_t)3 * space->nodes);
  Vec *values = velocity + (size_t)component * space->nodes;
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    primitives_read(solver, batch, 3, velocity);
    for (int inner = 1; inner < space->nodes; inner *= n)
      transform_sweep(sweep, SET, inner, n * n / inner, values, values);
    post_tiles(raster, batch, values, exchange);
  }
  free(velocity);
}

void raster_sample(const Raster *raster, const Solver *solver, int component, double *slab) {
  const Mesh *mesh = raster->space->mesh;
  const int n = raster->space->n;
  Exchange exchange = exchange_begin(mesh->comm, TILE_HEADER + n * n);
  for (LocalIndex c = 0; c < mesh->cell_count; c++)
    for (int k = 0; k < n; k++)
      exchange.counts[owner(raster, raster->origins[c][2] + k, exchange.ranks)]++;
  exchange_reserve(&exchange);
  post_component(raster, solver, component, &exchange);
  size_t count;
  double *tiles = exchange_finish(&exchange, &count);
  const int first = raster_slab_start(raster->points[2], exchange.rank, exchange.ranks);
  for (size_t t = 0; t < count; t++) {
    const double *tile = tiles + t * exchange.length;
    const size_t row = (size_t)(tile[2] - first) * raster->points[1] + (size_t)tile[1];
    for (size_t j = 0; j < (size_t)n; j++)
      memcpy(slab + (row + j) * raster->points[0] + (size_t)tile[0], tile + TILE_HEADER + j * n,
             n * sizeof *slab);
  }
  free(tiles);
}
