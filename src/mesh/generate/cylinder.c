// The cylinder along z: an O-grid of a square core and a ring. The ring's axes point outwards,
// anticlockwise and up, and it starts at the core's corner at -45 degrees.
#include "base/memory.h"
#include "mesh/conditions.h"
#include "mesh/generate/generators.h"
#include "mesh/generate/lattice.h"

enum { CORE, RING };
enum { BOTTOM, TOP, SIDE };

// The planes between a row of cells, from 0 to 1.
typedef struct {
  int count;      // of cells
  double *planes; // [count + 1]
} Spacing;

typedef struct {
  const CaseMesh *mesh;
  int halvings;
  double half_width; // of the core
  Spacing radial;
  Spacing axial;
  Site *sites; // [block]
} Cylinder;

// Sizes change by a constant factor: over `reach` cells from the start, and from the end.
// On top of that, they grow by `growth` from the first cell to the last.
static Spacing spacing_create(int count, int reach, double start_grading, double end_grading,
                              double growth) {
  Spacing spacing = {count, NEW(double, (size_t)count + 1)};
  for (int i = 0; i < count; i++) {
    const int from_end = count - 1 - i;
    double size = i > 0 ? pow(growth, (double)i / (count - 1)) : 1;
    if (i < reach)
      size *= pow(start_grading, (double)(i - reach) / reach);
    if (from_end < reach)
      size *= pow(end_grading, (double)(from_end - reach) / reach);
    spacing.planes[i + 1] = spacing.planes[i] + size;
  }
  for (int i = 1; i <= count; i++)
    spacing.planes[i] /= spacing.planes[count];
  return spacing;
}

// The position after a number of cells. It is linear within each, which keeps the core's affine.
static double spacing_position(const Spacing *spacing, double cells) {
  const int cell = cells < spacing->count ? (int)cells : spacing->count - 1;
  const double share = cells - cell;
  return (1 - share) * spacing->planes[cell] + share * spacing->planes[cell + 1];
}

// `cells` counts outwards and around. Straight lines run from the core's side to the wall.
static void place_in_ring(const Cylinder *cylinder, int quarter, const double cells[2],
                          Point position) {
  const double outwards = spacing_position(&cylinder->radial, cells[0]);
  const double along = 2 * (cells[1] / cylinder->mesh->core_cells - quarter) - 1;
  const double inner = (1 - outwards) * cylinder->half_width;
  const double outer = outwards * cylinder->mesh->radius;
  const double x = inner + outer * cos(M_PI_4 * along);
  const double y = inner * along + outer * sin(M_PI_4 * along);
  const double turned[4][2] = {{x, y}, {-y, x}, {-x, -y}, {y, -x}};
  position[0] = turned[quarter][0];
  position[1] = turned[quarter][1];
}

static void place_cylinder(const Blocks *blocks, LocalIndex block, const Grid *grid,
                           Point *positions) {
  const Cylinder *cylinder = blocks->layout.data;
  const Site *site = &cylinder->sites[block];
  const int core_cells = cylinder->mesh->core_cells;
  const int n = grid->count;
  for (int point = 0; point < n * n * n; point++) {
    const int index[3] = {point % n, point / n % n, point / (n * n)};
    double cells[3];
    for (int d = 0; d < 3; d++)
      cells[d] = ldexp(site->index[d] + grid->points[d][index[d]], cylinder->halvings);
    if (site->lattice == RING)
      place_in_ring(cylinder, site->index[1] / (core_cells >> cylinder->halvings), cells,
                    positions[point]);
    else
      for (int d = 0; d < 2; d++)
        positions[point][d] = cylinder->half_width * (2 * cells[d] / core_cells - 1);
    positions[point][2] = cylinder->mesh->height * spacing_position(&cylinder->axial, cells[2]);
  }
}

static void release_cylinder(void *data) {
  Cylinder *cylinder = data;
  free(cylinder->radial.planes);
  free(cylinder->axial.planes);
  free(cylinder->sites);
  free(cylinder);
}

static int count_halvings(const CaseMesh *mesh) {
  return lattice_halvings((int[3]){mesh->core_cells, mesh->radial_cells, mesh->axial_cells});
}

MeshEstimate cylinder_estimate(const CaseMesh *mesh) {
  const double core = mesh->core_cells;
  const double cells = core * (core + 4.0 * mesh->radial_cells) * mesh->axial_cells;
  return (MeshEstimate){
      .cells = cells, .root_cells = ldexp(cells, -3 * count_halvings(mesh)), .curved = true};
}

// The core's cells are about as wide as the ring's first layer is thick on average, which is its
// share of radius - 1.2 half_width. The limits keep the ring's cells from skewing or pinching.
// A grading towards the axis asks for a small core, and so lowers the first.
static double core_half_width(const CaseMesh *mesh, const Spacing *radial) {
  const double share = radial->planes[1];
  const double half_width = share / (2.0 / mesh->core_cells + 1.2 * share);
  return mesh->radius * fmin(fmax(half_width, 0.25 / mesh->axis_grading), 0.55);
}

static Cylinder *cylinder_shape(const CaseMesh *mesh) {
  Cylinder *cylinder = NEW(Cylinder, 1);
  cylinder->halvings = count_halvings(mesh);
  cylinder->radial = spacing_create(mesh->radial_cells, mesh->radial_cells - 1, 1,
                                    mesh->side_grading, mesh->axis_grading);
  cylinder->axial = spacing_create(mesh->axial_cells, (mesh->axial_cells - 1) / 2,
                                   mesh->bottom_grading, mesh->top_grading, mesh->length_grading);
  cylinder->half_width = core_half_width(mesh, &cylinder->radial);
  return cylinder;
}

static void join_ring_to_core(const BlockLattice lattices[2], Blocks *blocks) {
  static const uint8_t core_faces[4] = {1, 3, 0, 2};
  static const uint8_t orientations[4] = {0, 1, 1, 0};
  const int n = lattices[CORE].counts[0];
  for (int z = 0; z < lattices[CORE].counts[2]; z++)
    for (int around = 0; around < 4 * n; around++) {
      const int quarter = around / n;
      const int forth = around % n;
      const int back = n - 1 - forth;
      const int sites[4][3] = {{n - 1, forth, z}, {back, n - 1, z}, {0, back, z}, {forth, 0, z}};
      const MeshFace core = {*lattice_block(&lattices[CORE], sites[quarter]), -1,
                             core_faces[quarter], .orientation = orientations[quarter]};
      blocks_join(blocks, *lattice_block(&lattices[RING], (int[3]){0, around, z}), 0, core, false);
    }
}

static void join_cylinder(const BlockLattice lattices[2], Blocks *blocks, Error *error) {
  blocks_add_patch(blocks, "bottom", 0);
  blocks_add_patch(blocks, "top", 0);
  blocks_add_patch(blocks, "side", 0);
  bool periodic = false;
  if (!conditions_attach(blocks, error) || !conditions_pair(blocks, BOTTOM, TOP, &periodic, error))
    return;
  const int none[2] = {-1, -1};
  lattice_join(&lattices[CORE], 0, ENDS_OPEN, none, blocks);
  lattice_join(&lattices[CORE], 1, ENDS_OPEN, none, blocks);
  lattice_join(&lattices[RING], 0, ENDS_OPEN, (int[2]){-1, SIDE}, blocks);
  lattice_join(&lattices[RING], 1, ENDS_CLOSED, none, blocks);
  for (int part = CORE; part <= RING; part++)
    lattice_join(&lattices[part], 2, periodic ? ENDS_PERIODIC : ENDS_OPEN, (int[2]){BOTTOM, TOP},
                 blocks);
  join_ring_to_core(lattices, blocks);
}

Blocks *cylinder_create(const MeshSettings *settings, Error *error) {
  const CaseMesh *mesh = &settings->mesh;
  Cylinder *cylinder = cylinder_shape(mesh);
  const int core = mesh->core_cells >> cylinder->halvings;
  const int radial = mesh->radial_cells >> cylinder->halvings;
  const int axial = mesh->axial_cells >> cylinder->halvings;
  BlockLattice lattices[2] = {lattice_create(core, core, axial),
                              lattice_create(radial, 4 * core, axial)};
  Blocks *blocks = blocks_new(settings, 3, core * (core + 4 * radial) * axial, cylinder->halvings,
                              settings->solution_degree);
  cylinder->mesh = &blocks->settings.mesh;
  // Slab by slab, so that a rank's cells stay together in a long pipe.
  int slab = 2;
  while (slab < core)
    slab *= 2;
  cylinder->sites = lattice_order(lattices, 2, slab, blocks);
  blocks->layout = (BlockLayout){cylinder, place_cylinder, release_cylinder, NULL};
  join_cylinder(lattices, blocks, error);
  free(lattices[CORE].blocks);
  free(lattices[RING].blocks);
  return conditions_finish(blocks, error);
}
