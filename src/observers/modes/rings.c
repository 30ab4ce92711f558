#include "observers/modes/rings.h"

#include "base/exchange.h"
#include "observers/locate.h"

// What counts as no distance, as a share of the coordinate's range.
static const double ROUND_OFF = 1e-9;

// The part of z, or of the radius, that a cell covers.
typedef struct {
  double low, high;
} Span;

// A plane at constant z.
typedef struct {
  double z, thickness;
} CutPlane;

typedef struct {
  const Mesh *mesh;
  const Rule *rule;
  Point *nodes;  // of the cell in hand
  Span *heights; // [cell_count]
} Slicer;

static const Span NO_SPAN = {INFINITY, -INFINITY};

static void widen(Span *span, double value) {
  *span = (Span){fmin(span->low, value), fmax(span->high, value)};
}

// Adds the number of spans that hold a place, and their widths, to sums[2].
static void add_holders(const Span *spans, size_t count, double place, double *sums) {
  for (const Span *span = spans; span < spans + count; span++)
    if (span->low <= place && place < span->high) {
      sums[0]++;
      sums[1] += span->high - span->low;
    }
}

// Collective. Fills the heights, and returns that of the whole mesh.
static Span measure_heights(const Slicer *slicer) {
  const Mesh *mesh = slicer->mesh;
  Span whole = NO_SPAN;
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++) {
    Span *height = &slicer->heights[cell];
    *height = NO_SPAN;
    mesh_cell_nodes(mesh, cell, slicer->nodes);
    for (int q = 0; q < points_in_cell(3, mesh->degree + 1); q++)
      widen(height, slicer->nodes[q][2]);
    widen(&whole, height->low);
    widen(&whole, height->high);
  }
  MPI_Allreduce(MPI_IN_PLACE, &whole.low, 1, MPI_DOUBLE, MPI_MIN, mesh->comm);
  MPI_Allreduce(MPI_IN_PLACE, &whole.high, 1, MPI_DOUBLE, MPI_MAX, mesh->comm);
  return whole;
}

// Collective. Each slab is as high as the mean of the cells at its foot, so where the cells lie in
// layers, the slabs are those.
static List choose_levels(const Slicer *slicer) {
  const Mesh *mesh = slicer->mesh;
  List levels = {0};
  if (mesh->dimensions == 2) {
    LIST_ADD(&levels, CutPlane) = (CutPlane){0, 1};
    return levels;
  }
  const Span whole = measure_heights(slicer);
  const double little = ROUND_OFF * (whole.high - whole.low);
  for (double z = whole.low; z + little < whole.high;) {
    double sums[2] = {0};
    add_holders(slicer->heights, mesh->cell_count, z + little, sums);
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, mesh->comm);
    // Between two parts of a mesh there are no cells.
    const double usual =
        sums[0] > 0 ? sums[1] / sums[0] : (whole.high - whole.low) / (double)mesh->global_count;
    const double height = fmin(fmax(usual, little), whole.high - z);
    for (int q = 0; q < slicer->rule->count && sums[0] > 0; q++)
      LIST_ADD(&levels, CutPlane) =
          (CutPlane){z + height * slicer->rule->points[q], height * slicer->rule->weights[q]};
    z += height;
  }
  return levels;
}

// The radii at which the lines between a cell's nodes cross a level.
static Span cut_cell(const Slicer *slicer, LocalIndex cell, double z) {
  const Mesh *mesh = slicer->mesh;
  const int n = mesh->degree + 1;
  Span radii = NO_SPAN;
  mesh_cell_nodes(mesh, cell, slicer->nodes);
  for (int q = 0; q < points_in_cell(mesh->dimensions, n); q++) {
    const double *from = slicer->nodes[q];
    if (mesh->dimensions == 2)
      widen(&radii, hypot(from[0], from[1]));
    for (int d = 0, stride = 1; mesh->dimensions == 3 && d < 3; d++, stride *= n) {
      const double *to = q / stride % n + 1 < n ? slicer->nodes[q + stride] : from;
      if ((from[2] <= z) == (to[2] <= z))
        continue;
      const double share = (z - from[2]) / (to[2] - from[2]);
      widen(&radii,
            hypot(from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])));
    }
  }
  return radii;
}

// Collective. The radii of all ranks' cells at a level, by ascending inner radius.
static List cut_mesh(const Slicer *slicer, double z) {
  const Mesh *mesh = slicer->mesh;
  List own = {0};
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
    if (mesh->dimensions == 2 || (slicer->heights[cell].low <= z && z < slicer->heights[cell].high))
      LIST_ADD(&own, Span) = cut_cell(slicer, cell, z);
  List all = exchange_gather(mesh->comm, own, 2);
  list_sort(&all, sizeof(Span), list_compare_reals);
  return all;
}

// The spans cover all of `whole`.
static void fill_annulus(const Rule *rule, CutPlane level, const Span *spans, size_t count,
                         Span whole, List *rings) {
  const double little = ROUND_OFF * whole.high;
  for (double inner = whole.low; inner + little < whole.high;) {
    double sums[2] = {0};
    add_holders(spans, count, inner + little, sums);
    const double rest = whole.high - inner, usual = sums[0] > 0 ? sums[1] / sums[0] : rest;
    const double width = rest < 1.01 * usual ? rest : fmin(fmax(usual, little), rest / 2);
    for (int q = 0; q < rule->count; q++) {
      const double radius = inner + width * rule->points[q];
      double around[2] = {0};
      add_holders(spans, count, radius, around);
      LIST_ADD(rings, Ring) =
          (Ring){radius, level.z, 2 * M_PI * radius * width * rule->weights[q] * level.thickness,
                 ((int)fmax(around[0], 4) * rule->count + 3) / 4 * 4};
    }
    inner += width;
  }
}

// Bodies part a level into several annuli.
static void fill_level(const Rule *rule, CutPlane level, const Span *spans, size_t count,
                       List *rings) {
  for (size_t first = 0, end = 0; first < count; first = end) {
    Span whole = spans[end++];
    for (; end < count && spans[end].low <= (1 + ROUND_OFF) * whole.high; end++)
      widen(&whole, spans[end].high);
    fill_annulus(rule, level, spans + first, end - first, whole, rings);
  }
}

List rings_create(const Mesh *mesh, int n) {
  SCOPED Point *nodes = NEW(Point, points_in_cell(3, mesh->degree + 1));
  SCOPED Span *heights = NEW(Span, mesh->cell_count);
  const Slicer slicer = {mesh, quadrature_gauss(n), nodes, heights};
  const List chosen = choose_levels(&slicer);
  SCOPED CutPlane *levels = chosen.items;
  // The axis need not pass through any node.
  SCOPED Point *centres = NEW(Point, chosen.count);
  for (size_t i = 0; i < chosen.count; i++)
    centres[i][2] = levels[i].z;
  Located axis = locate_points(mesh, (int)chosen.count, *centres);
  List rings = {0};
  for (size_t i = 0; i < chosen.count; i++) {
    const List cut = cut_mesh(&slicer, levels[i].z);
    SCOPED Span *spans = cut.items;
    if (axis.shares[i] > 0 && cut.count > 0)
      spans[0].low = 0;
    fill_level(slicer.rule, levels[i], spans, cut.count, &rings);
  }
  locate_release(&axis);
  return rings;
}
