#include "observers/spectrum/raster.h"

#include <math.h>
#include <string.h>

#include "base/exchange.h"
#include "base/memory.h"
#include "mesh/survey.h"

// A tile is one plane of one cell: its first point's three indices, then n^2 values.
enum { TILE_HEADER = 3 };

Raster *raster_create(const Mesh *mesh, int degree) {
  MeshBox box;
  if (!mesh_is_periodic_box(mesh, &box))
    return NULL;
  Raster *raster = memory_new(1, sizeof *raster + mesh->cell_count * sizeof *raster->origins);
  for (int d = 0; d < 3; d++) {
    raster->points[d] = d < mesh->dimensions ? box.cells[d] * (degree + 1) : 1;
    raster->lengths[d] = box.upper[d % mesh->dimensions] - box.lower[d % mesh->dimensions];
  }
  const size_t n = mesh->degree + 1;
  double(*nodes)[3] = memory_new(n * n * n, sizeof *nodes);
  for (LocalIndex c = 0; c < mesh->cell_count; c++) {
    mesh_cell_nodes(mesh, c, nodes);
    for (int d = 0; d < 3; d++) {
      const double share = (nodes[0][d] - box.lower[d]) / raster->lengths[d];
      raster->origins[c][d] = (int)lround(share * raster->points[d]);
    }
  }
  free(nodes);
  return raster;
}

// The rank whose slab has a plane: the inverse of raster_slab_start.
static int owner(const Raster *raster, int plane, int ranks) {
  return (int)((((int64_t)plane + 1) * ranks - 1) / raster->points[2]);
}

// The engine remembers a rule by its address.
static const Rule *centres(int n) {
  static Rule rules[MAX_NODES + 1];
  rules[n].count = n;
  for (int i = 0; i < n; i++) {
    rules[n].points[i] = (i + 0.5) / n;
    rules[n].weights[i] = 1.0 / n;
  }
  return &rules[n];
}

typedef struct {
  const Raster *raster;
  int n, layers, component;
  Exchange *exchange;
} TileSender;

static void post_tiles(void *context, int cell, const double *const *values) {
  const TileSender *sender = context;
  const int *origin = sender->raster->origins[cell], n = sender->n;
  for (int k = 0; k < sender->layers; k++) {
    const int rank = owner(sender->raster, origin[2] + k, sender->exchange->ranks);
    double *tile = exchange_next(sender->exchange, rank);
    tile[0] = origin[0];
    tile[1] = origin[1];
    tile[2] = origin[2] + k;
    for (int q = 0; q < n * n; q++)
      tile[TILE_HEADER + q] = values[0][3 * (k * n * n + q) + sender->component];
  }
}

void raster_sample(const Raster *raster, const Solver *solver, int component, double *slab) {
  const Mesh *mesh = solver->mesh;
  const int n = solver->degree + 1, layers = mesh->dimensions == 2 ? 1 : n;
  Exchange exchange = exchange_begin(mesh->comm, TILE_HEADER + n * n);
  for (LocalIndex c = 0; c < mesh->cell_count; c++)
    for (int k = 0; k < layers; k++)
      exchange.counts[owner(raster, raster->origins[c][2] + k, exchange.ranks)]++;
  exchange_reserve(&exchange);
  engine_of(mesh)->visit_cells(&(FieldQuery){solver, {"velocity"}, .rule = centres(n)}, post_tiles,
                               &(TileSender){raster, n, layers, component, &exchange});
  size_t count;
  SCOPED double *tiles = exchange_finish(&exchange, &count);
  const int first = raster_slab_start(raster->points[2], exchange.rank, exchange.ranks);
  for (size_t t = 0; t < count; t++) {
    const double *tile = tiles + t * exchange.length;
    const size_t row = (size_t)(tile[2] - first) * raster->points[1] + (size_t)tile[1];
    for (size_t j = 0; j < (size_t)n; j++)
      memcpy(slab + (row + j) * raster->points[0] + (size_t)tile[0], tile + TILE_HEADER + j * n,
             n * sizeof *slab);
  }
}
