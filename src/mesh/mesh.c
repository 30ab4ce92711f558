// Makes a mesh and its coarser levels from blocks, and shares the cells out among the ranks.
#include "mesh/mesh.h"

#include "base/memory.h"
#include "mesh/forest/forest.h"

static void list_boundaries(Mesh *mesh) {
  const Blocks *blocks = mesh->forest->blocks;
  mesh->boundary_count = blocks->patch_count;
  mesh->boundaries = NEW(MeshBoundary, blocks->patch_count);
  for (int i = 0; i < blocks->patch_count; i++) {
    mesh->boundaries[i] = blocks->patches[i];
    mesh->boundaries[i].face_count <<= (mesh->dimensions - 1) * mesh->forest->level;
  }
  mesh->join_count = blocks->join_count;
  mesh->joins = blocks->joins;
}

// Those of the own cells, and of the ghosts where a map may have parted periodic faces.
static void borrow_blocks(const Mesh *mesh) {
  const Blocks *blocks = mesh->forest->blocks;
  const LocalIndex ghosts = blocks_are_mapped(&blocks->settings) ? mesh->ghost_count : 0;
  List wanted = {0};
  for (LocalIndex cell = 0, last = -1; cell < mesh->cell_count + ghosts; cell++) {
    const LocalIndex block = forest_locate(mesh->forest, forest_global_index(mesh, cell)).block;
    if (block != last)
      LIST_ADD(&wanted, int64_t) = last = block;
  }
  blocks_borrow(blocks, wanted);
}

// Takes over the starts.
static Mesh *create_level(Blocks *blocks, int level, const Point magnitudes,
                          GlobalIndex *rank_starts, MPI_Comm comm, Error *error) {
  int rank;
  MPI_Comm_rank(comm, &rank);
  blocks->users++;
  Forest *forest = NEW(Forest, 1);
  *forest = (Forest){blocks, level, .magnitudes = {magnitudes[0], magnitudes[1], magnitudes[2]}};
  Mesh *mesh = NEW(Mesh, 1);
  *mesh = (Mesh){.comm = comm,
                 .dimensions = blocks->dimensions,
                 .axisymmetric = blocks->settings.axis != NULL,
                 .global_count = (GlobalIndex)blocks->count << blocks->dimensions * level,
                 .first_cell = rank_starts[rank],
                 .cell_count = (LocalIndex)(rank_starts[rank + 1] - rank_starts[rank]),
                 .rank_starts = rank_starts,
                 .turn_count = blocks->turn_count,
                 .turns = blocks->turns,
                 .degree = blocks->degree,
                 .forest = forest};
  list_boundaries(mesh);
  forest_connect(mesh);
  borrow_blocks(mesh);
  if (forest_shape_cells(mesh, error))
    return mesh;
  mesh_destroy(mesh);
  return NULL;
}

Mesh *mesh_from_blocks(Blocks *blocks, MPI_Comm comm, Error *error) {
  int ranks;
  MPI_Comm_size(comm, &ranks);
  blocks->comm = comm;
  Point magnitudes;
  blocks_magnitudes(blocks, magnitudes);
  const GlobalIndex count = (GlobalIndex)blocks->count << blocks->dimensions * blocks->level;
  return create_level(blocks, blocks->level, magnitudes, blocks_share(count, ranks), comm, error);
}

Mesh *mesh_create_from(MeshSettings settings, MeshFile *file, MPI_Comm comm, Error *error) {
  Blocks *blocks = blocks_create(&settings, file, comm, error);
  return blocks ? mesh_from_blocks(blocks, comm, error) : NULL;
}

Mesh *mesh_create(MeshSettings settings, MPI_Comm comm, Error *error) {
  return mesh_create_from(settings, NULL, comm, error);
}

const char *mesh_warning(const Mesh *mesh, int index) {
  const Blocks *blocks = mesh->forest->blocks;
  return index < blocks->warning_count ? blocks->warnings[index] : NULL;
}

static bool has_own_neighbour(const Blocks *blocks) {
  for (LocalIndex block = 0; block < blocks->count; block++)
    for (int face = 0; face < 2 * blocks->dimensions; face++)
      if (blocks->faces[block][face].cell == block)
        return true;
  return false;
}

Mesh *mesh_coarsen(const Mesh *fine) {
  const Forest *above = fine->forest;
  if (above->level == 0 || (above->level == 1 && has_own_neighbour(above->blocks)))
    return NULL;
  int ranks;
  MPI_Comm_size(fine->comm, &ranks);
  GlobalIndex *starts = NEW(GlobalIndex, (size_t)ranks + 1);
  for (int rank = 0; rank <= ranks; rank++)
    starts[rank] = mesh_parent(fine, fine->rank_starts[rank] + (1 << fine->dimensions) - 1);
  Error tangled = {0};
  return create_level(above->blocks, above->level - 1, above->magnitudes, starts, fine->comm,
                      &tangled);
}

void mesh_destroy(Mesh *mesh) {
  if (!mesh)
    return;
  Forest *forest = mesh->forest;
  if (--forest->blocks->users == 0)
    blocks_destroy(forest->blocks);
  free(forest->mirrors);
  free(forest->shapes);
  free(forest->shape_starts);
  free(forest);
  free(mesh->rank_starts);
  free(mesh->faces);
  free(mesh->kinds);
  free(mesh->ghost_ids);
  free(mesh->ghost_ranks);
  free(mesh->boundaries);
  free(mesh);
}
