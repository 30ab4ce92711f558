// The box. The largest power of two that divides all its cell counts goes into the level.
#include "base/memory.h"
#include "mesh/conditions.h"
#include "mesh/generate/generators.h"
#include "mesh/generate/lattice.h"

static int count_halvings(const CaseMesh *mesh) {
  return lattice_halvings(
      (int[3]){mesh->cells[0], mesh->cells[1], mesh->cells[mesh->dimensions - 1]});
}

static void place_box(const Blocks *blocks, LocalIndex block, const Grid *grid, Point *positions) {
  const CaseMesh *mesh = &blocks->settings.mesh;
  const Site *site = (const Site *)blocks->layout.data + block;
  const int halvings = count_halvings(mesh);
  const int n = grid->count;
  double coordinates[3][MAX_NODES] = {0};
  for (int d = 0; d < mesh->dimensions; d++)
    for (int i = 0; i < n; i++) {
      const double share = (site->index[d] + grid->points[d][i]) / (mesh->cells[d] >> halvings);
      coordinates[d][i] = (1 - share) * mesh->lower[d] + share * mesh->upper[d];
    }
  for (int point = 0; point < points_in_cell(mesh->dimensions, n); point++) {
    positions[point][0] = coordinates[0][point % n];
    positions[point][1] = coordinates[1][point / n % n];
    positions[point][2] = coordinates[2][point / (n * n)];
  }
}

MeshEstimate box_estimate(const CaseMesh *mesh) {
  const double cells = (double)mesh->cells[0] * mesh->cells[1] * mesh->cells[2];
  return (MeshEstimate){.cells = cells,
                        .root_cells = ldexp(cells, -mesh->dimensions * count_halvings(mesh))};
}

static void join_box(const BlockLattice *lattice, Blocks *blocks, Error *error) {
  static const char *const names[FACES] = {"x_min", "x_max", "y_min", "y_max", "z_min", "z_max"};
  for (int face = 0; face < 2 * blocks->dimensions; face++)
    blocks_add_patch(blocks, names[face], 0);
  if (!conditions_attach(blocks, error))
    return;
  for (int d = 0; d < blocks->dimensions; d++) {
    const int patches[2] = {2 * d, 2 * d + 1};
    bool periodic = blocks->settings.mesh.periodic[d];
    if (!conditions_pair(blocks, patches[0], patches[1], &periodic, error))
      return;
    lattice_join(lattice, d, periodic ? ENDS_PERIODIC : ENDS_OPEN, patches, blocks);
  }
}

Blocks *box_create(const MeshSettings *settings, Error *error) {
  const CaseMesh *mesh = &settings->mesh;
  const int halvings = count_halvings(mesh);
  BlockLattice lattice = lattice_create(mesh->cells[0] >> halvings, mesh->cells[1] >> halvings,
                                        mesh->dimensions == 2 ? 1 : mesh->cells[2] >> halvings);
  const int *counts = lattice.counts;
  Blocks *blocks = blocks_new(settings, mesh->dimensions, counts[0] * counts[1] * counts[2],
                              halvings, settings->solution_degree);
  blocks->layout =
      (BlockLayout){lattice_order(&lattice, 1, counts[2], blocks), place_box, free, NULL};
  blocks->affine = true;
  join_box(&lattice, blocks, error);
  free(lattice.blocks);
  return conditions_finish(blocks, error);
}
