#include "mesh/read/hexahedra.h"

#include <string.h>

#include "base/comm.h"
#include "mesh/bisection.h"
#include "mesh/read/split.h"

static void gather_corners(const Hexahedra *cells, LocalIndex cell, Point corners[8]) {
  for (int corner = 0; corner < 1 << cells->dimensions; corner++)
    memcpy(corners[corner], cells->points[cells->corners[cell][corner]].position, sizeof(Point));
}

double hexahedra_shortest_edge(const Hexahedra *cells, LocalIndex cell) {
  Point corners[8];
  gather_corners(cells, cell, corners);
  return shape_shortest_edge(cells->dimensions, 2, corners);
}

static void resolve_corners(const Msh *msh, Hexahedra *cells) {
  int places[MAX_ELEMENT_NODES];
  msh_node_places(split_family(msh), 1, places);
  const int64_t *tags = msh->tallies[split_family(msh)].cells.items;
  for (LocalIndex cell = 0; cell < cells->count; cell++) {
    cells->tags[cell] = *tags++;
    for (int i = 0; i < 1 << cells->dimensions; i++)
      cells->corners[cell][places[i]] = (int32_t)msh_find_node(msh, *tags++);
  }
}

// Collective. Keeps the cells order[count], in that order.
static void select_cells(Hexahedra *cells, const int32_t *order, LocalIndex count) {
  int64_t *tags = NEW(int64_t, count);
  int32_t(*corners)[8] = memory_new(count, sizeof *corners);
  for (LocalIndex cell = 0; cell < count; cell++) {
    tags[cell] = cells->tags[order[cell]];
    memcpy(corners[cell], cells->corners[order[cell]], sizeof *corners);
  }
  free(cells->tags);
  free(cells->corners);
  cells->tags = tags;
  cells->corners = corners;
  cells->count = count;
  cell_nodes_select(cells->nodes, order, count);
}

static int compare_corners(const void *a, const void *b, void *data) {
  const Hexahedra *cells = data;
  const int32_t *left = cells->corners[*(const int32_t *)a];
  const int32_t *right = cells->corners[*(const int32_t *)b];
  for (int corner = 0; corner < 1 << cells->dimensions; corner++)
    if (left[corner] != right[corner])
      return left[corner] < right[corner] ? -1 : 1;
  return 0;
}

// What tells a cell from others, however it is turned.
typedef struct {
  int64_t corners[8]; // ascending
  int64_t cell;
} CellKey;

static int compare_cell_keys(const void *a, const void *b) {
  const CellKey *left = a, *right = b;
  const int by_corners = memcmp(left->corners, right->corners, sizeof left->corners);
  return by_corners ? by_corners : list_compare_keys(&left->cell, &right->cell);
}

// Two curved cells may share all their corners, as the halves of a ring do.
static bool are_copies(const Hexahedra *cells, const CellKey pair[2]) {
  if (memcmp(pair[0].corners, pair[1].corners, sizeof pair[0].corners) != 0)
    return false;
  Point centres[2], corners[8];
  for (int i = 0; i < 2; i++) {
    gather_corners(cells, (LocalIndex)pair[i].cell, corners);
    shape_centre(cells->dimensions, 2, corners, centres[i]);
  }
  return point_distance(centres[0], centres[1]) <
         shape_shortest_edge(cells->dimensions, 2, corners) / 2;
}

// Format 2.2 lists a cell once for each of its physical volumes, and reversed where its volume has
// a minus sign in the group. Lists the rest in order[], in a way that does not depend on the
// file's, and returns their count.
static LocalIndex list_originals(Hexahedra *cells, int32_t *order) {
  CellKey *keys = NEW(CellKey, cells->count);
  for (LocalIndex cell = 0; cell < cells->count; cell++) {
    keys[cell].cell = cell;
    for (int corner = 0; corner < 1 << cells->dimensions; corner++)
      keys[cell].corners[corner] = cells->corners[cell][corner];
    qsort(keys[cell].corners, 8, sizeof(int64_t), list_compare_keys);
  }
  qsort(keys, cells->count, sizeof *keys, compare_cell_keys);
  LocalIndex kept = 0;
  for (LocalIndex i = 0; i < cells->count; i++)
    if (i == 0 || !are_copies(cells, &keys[i - 1]))
      order[kept++] = (int32_t)keys[i].cell;
  qsort_r(order, kept, sizeof *order, compare_corners, cells);
  free(keys);
  return kept;
}

static void sort_cells(Hexahedra *cells) {
  SCOPED int32_t *originals = NEW(int32_t, cells->count);
  const LocalIndex count = list_originals(cells, originals);
  Bounds *bounds = NEW(Bounds, count);
  for (LocalIndex i = 0; i < count; i++) {
    bounds[i] = bounds_empty();
    for (int corner = 0; corner < 1 << cells->dimensions; corner++)
      bounds_include(&bounds[i], cells->points[cells->corners[originals[i]][corner]].position);
  }
  SCOPED int32_t *order = bisection_order(count, bounds);
  free(bounds);
  for (LocalIndex i = 0; i < count; i++)
    order[i] = originals[order[i]];
  select_cells(cells, order, count);
}

// Swaps the first two axes of a cell's items[length].
static void mirror(int n, int length, size_t size, void *items) {
  char kept[sizeof(CellNode)];
  for (int k = 0; k < length; k += n * n)
    for (int j = 0; j < n; j++)
      for (int i = 0; i < j; i++) {
        char *a = (char *)items + size * (k + i + n * j),
             *b = (char *)items + size * (k + j + n * i);
        memcpy(kept, a, size);
        memcpy(a, b, size);
        memcpy(b, kept, size);
      }
}

static bool orient_cell(const Hexahedra *cells, CellRecord *record, const Stencil *stencil,
                        bool *mirrored, Error *error) {
  CellNodes *nodes = cells->nodes;
  const int64_t cell = record->cell;
  Point at;
  shape_centre(cells->dimensions, nodes->n, cell_nodes_positions(nodes, record), at);
  if (!(shape_shortest_edge(cells->dimensions, nodes->n, nodes->positions) > 0))
    return error_set(error, STATUS_INPUT,
                     "element %lld at " POINT_FORMAT " is collapsed: two of its corners coincide; "
                     "mesh that region with proper cells, such as an O-grid around an axis",
                     (long long)cells->tags[cell], POINT_VALUES(at));
  if (shape_sampler_is_positive(&nodes->sampler, stencil, nodes->positions))
    return true;
  mirror(nodes->n, nodes->length, sizeof(CellNode), record->nodes);
  mirrored[cell] = true;
  if (shape_sampler_is_positive(&nodes->sampler, stencil, cell_nodes_positions(nodes, record)))
    return true;
  return error_set(error, STATUS_INPUT,
                   "element %lld at " POINT_FORMAT " is tangled: its Jacobian changes sign or "
                   "vanishes; %s",
                   (long long)cells->tags[cell], POINT_VALUES(at),
                   nodes->n > 2 ? "refine the mesh there, or let Gmsh untangle it with "
                                  "'Mesh.HighOrderOptimize = 2;'"
                                : "move its nodes, or mesh that region again with more smoothing");
}

static bool orient_cells(Hexahedra *cells, Error *error) {
  const CellNodes *nodes = cells->nodes;
  const Rule *checked = shape_check_rule(nodes->n - 1);
  Stencil stencil;
  stencil_init(&stencil, quadrature_uniform(nodes->n), checked->count, checked->points);
  SCOPED bool *mirrored = NEW(bool, cells->count);
  int64_t last = 0;
  for (size_t i = 0; i < nodes->own.count && error->status == STATUS_OK; i++) {
    last = cell_nodes_own(nodes, i)->cell;
    orient_cell(cells, cell_nodes_own(nodes, i), &stencil, mirrored, error);
  }
  MPI_Allreduce(MPI_IN_PLACE, mirrored, cells->count, MPI_C_BOOL, MPI_LOR, nodes->comm);
  for (LocalIndex cell = 0; cell < cells->count; cell++)
    if (mirrored[cell])
      mirror(2, 1 << cells->dimensions, sizeof(int32_t), cells->corners[cell]);
  return msh_agree(last, nodes->comm, error);
}

static bool has_curved_cell(const Msh *msh, const CellNodes *nodes) {
  Point magnitudes = {0};
  for (size_t i = 0; i < msh->nodes.count; i++)
    for (int d = 0; d < 3; d++)
      magnitudes[d] = fmax(magnitudes[d], fabs(((const MshNode *)msh->nodes.items)[i].position[d]));
  bool affine = true;
  for (size_t i = 0; affine && i < nodes->own.count; i++)
    affine = cell_is(shape_kind(nodes->dimensions, quadrature_uniform(nodes->n),
                                cell_nodes_positions(nodes, cell_nodes_own(nodes, i)), magnitudes),
                     CELL_AFFINE);
  return !comm_all(nodes->comm, affine);
}

Hexahedra *hexahedra_create(Msh *msh, Error *error) {
  CellNodes *nodes = split_cells(msh, error);
  if (!nodes)
    return NULL;
  MshTally *tally = &msh->tallies[split_family(msh)];
  Hexahedra *cells = NEW(Hexahedra, 1);
  *cells = (Hexahedra){.count = (LocalIndex)tally->count,
                       .dimensions = msh->dimensions,
                       .tags = NEW(int64_t, tally->count),
                       .corners = memory_new(tally->count, sizeof *cells->corners),
                       .points = msh->nodes.items,
                       .nodes = nodes};
  resolve_corners(msh, cells);
  msh_drop_cells(tally);
  if (!orient_cells(cells, error)) {
    hexahedra_destroy(cells);
    return NULL;
  }
  sort_cells(cells);
  cells->curved = has_curved_cell(msh, nodes);
  return cells;
}

void hexahedra_destroy(Hexahedra *cells) {
  if (!cells)
    return;
  cell_nodes_destroy(cells->nodes);
  free(cells->tags);
  free(cells->corners);
  free(cells);
}
