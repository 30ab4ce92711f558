#include "mesh/read/cell_nodes.h"

#include <string.h>

#include "base/comm.h"
#include "base/exchange.h"

CellNodes *cell_nodes_create(MPI_Comm comm, int dimensions, int n, size_t cells) {
  const int length = points_in_cell(dimensions, n);
  CellNodes *nodes = NEW(CellNodes, 1);
  *nodes = (CellNodes){.comm = comm,
                       .dimensions = dimensions,
                       .n = n,
                       .length = length,
                       .size = sizeof(CellRecord) + length * sizeof(CellNode),
                       .holders = NEW(int, cells),
                       .sampler =
                           shape_sampler_create(dimensions, 2 * n > MAX_NODES ? 2 * n : MAX_NODES),
                       .positions = NEW(Point, length)};
  return nodes;
}

void cell_nodes_destroy(CellNodes *nodes) {
  if (!nodes)
    return;
  shape_sampler_destroy(&nodes->sampler);
  free(nodes->own.items);
  free(nodes->borrowed.items);
  free(nodes->holders);
  free(nodes->positions);
  free(nodes);
}

void cell_nodes_reserve(const CellNodes *nodes, List *list, size_t more) {
  list->room = list->count + more;
  list->items = memory_resize(list->items, list->room, nodes->size);
}

CellRecord *cell_nodes_find(const CellNodes *nodes, LocalIndex cell) {
  const List *list = list_find(&nodes->own, nodes->size, cell) ? &nodes->own : &nodes->borrowed;
  const size_t index = list_search(list, nodes->size, &(int64_t){cell}, list_compare_keys);
  return (CellRecord *)((char *)list->items + index * nodes->size);
}

Point *cell_nodes_positions(const CellNodes *nodes, const CellRecord *record) {
  for (int i = 0; i < nodes->length; i++)
    memcpy(nodes->positions[i], record->nodes[i].position, sizeof(Point));
  return nodes->positions;
}

static int holder_of(const void *holders, int64_t cell) {
  return ((const int *)holders)[cell];
}

// Completes the records of a list from `first` on.
static void fetch(const CellNodes *nodes, List *list, size_t first) {
  exchange_fetch(&(Directory){nodes->comm, &nodes->own, nodes->size, holder_of, nodes->holders},
                 list->count - first, (char *)list->items + first * nodes->size);
}

void cell_nodes_select(CellNodes *nodes, const int32_t *order, LocalIndex count) {
  const int rank = comm_rank(nodes->comm), ranks = comm_size(nodes->comm);
  SCOPED GlobalIndex *starts = blocks_share(count, ranks);
  List selected = {0};
  cell_nodes_reserve(nodes, &selected, starts[rank + 1] - starts[rank]);
  for (GlobalIndex cell = starts[rank]; cell < starts[rank + 1]; cell++)
    ((CellRecord *)list_extend(&selected, nodes->size))->cell = order[cell];
  fetch(nodes, &selected, 0);
  free(nodes->own.items);
  nodes->own = selected;
  for (size_t i = 0; i < selected.count; i++) {
    CellRecord *record = cell_nodes_own(nodes, i);
    record->cell = starts[rank] + (GlobalIndex)i;
    for (int node = 0; node < nodes->length; node++)
      record->nodes[node].source = record->cell;
  }
  for (int holder = 0; holder < ranks; holder++)
    for (GlobalIndex cell = starts[holder]; cell < starts[holder + 1]; cell++)
      nodes->holders[cell] = holder;
}

void cell_nodes_borrow(CellNodes *nodes, List cells) {
  list_sort(&cells, sizeof(int64_t), list_compare_keys);
  SCOPED int64_t *wanted = cells.items;
  size_t count = 0;
  for (size_t i = 0; i < cells.count; i++)
    if ((count == 0 || wanted[i] != wanted[count - 1]) &&
        !list_find(&nodes->own, nodes->size, wanted[i]) &&
        !list_find(&nodes->borrowed, nodes->size, wanted[i]))
      wanted[count++] = wanted[i];
  const size_t first = nodes->borrowed.count;
  cell_nodes_reserve(nodes, &nodes->borrowed, count);
  for (size_t i = 0; i < count; i++)
    ((CellRecord *)list_extend(&nodes->borrowed, nodes->size))->cell = wanted[i];
  fetch(nodes, &nodes->borrowed, first);
  if (first > 0 && count > 0)
    list_sort(&nodes->borrowed, nodes->size, list_compare_keys);
}

static void place_cell(const Blocks *blocks, LocalIndex cell, const Grid *grid, Point *positions) {
  CellNodes *nodes = blocks->layout.data;
  Stencil stencils[3];
  for (int d = 0; d < 3; d++)
    stencil_init(&stencils[d], quadrature_uniform(nodes->n), grid->count, grid->points[d]);
  shape_sampler_evaluate(&nodes->sampler,
                         (const Stencil *[3]){&stencils[0], &stencils[1], &stencils[2]}, -1,
                         cell_nodes_positions(nodes, cell_nodes_find(nodes, cell)), positions);
  const double scale = blocks->settings.mesh.scale;
  for (int i = 0; scale > 0 && i < 3 * nodes->sampler.count; i++)
    positions[i / 3][i % 3] *= scale;
}

static void release_nodes(void *nodes) {
  cell_nodes_destroy(nodes);
}

static void borrow_nodes(void *nodes, List cells) {
  cell_nodes_borrow(nodes, cells);
}

BlockLayout cell_nodes_layout(CellNodes *nodes) {
  return (BlockLayout){nodes, place_cell, release_nodes, borrow_nodes};
}
