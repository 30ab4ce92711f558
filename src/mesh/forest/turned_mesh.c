#include "mesh/forest/turned_mesh.h"

#include <string.h>

#include "base/memory.h"
#include "mesh/forest/forest.h"

// The turned cell's axis a runs along the original's axis along[a], backwards if reversed[a].
typedef struct {
  int along[3];
  bool reversed[3];
} Turn;

typedef struct {
  Mesh *original; // whole on every rank, and without its map
  Turn *turns;    // [cell]
} Turned;

static Turn draw_turn(unsigned *state) {
  static const int orders[6][3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1},
                                   {1, 0, 2}, {0, 2, 1}, {2, 1, 0}};
  const int choice = rand_r(state) % 24;
  Turn turn = {.reversed = {choice & 1, choice & 2}};
  memcpy(turn.along, orders[choice / 4], sizeof turn.along);
  turn.reversed[2] = turn.reversed[0] ^ turn.reversed[1] ^ (choice / 4 >= 3);
  return turn;
}

// The original's index of one of a turned cell's n^3 points.
static int original_point(const Turn *turn, int n, int point) {
  const int strides[3] = {1, n, n * n};
  int original = 0;
  for (int a = 0; a < 3; a++) {
    const int i = point / strides[a] % n;
    original += strides[turn->along[a]] * (turn->reversed[a] ? n - 1 - i : i);
  }
  return original;
}

static int original_face(const Turn *turn, int face) {
  return 2 * turn->along[face / 2] + (face % 2 ^ turn->reversed[face / 2]);
}

static void place_turned(const Blocks *blocks, LocalIndex cell, const Grid *grid,
                         Point *positions) {
  const Turned *turned = blocks->layout.data;
  const Turn *turn = &turned->turns[cell];
  const Forest *forest = turned->original->forest;
  const TreePlace place = forest_locate(forest, cell);
  const int n = grid->count;
  Grid within = {.count = n};
  for (int a = 0; a < 3; a++)
    for (int i = 0; i < n; i++) {
      const double xi = turn->reversed[a] ? 1 - grid->points[a][n - 1 - i] : grid->points[a][i];
      within.points[turn->along[a]][i] = (place.index[turn->along[a]] + xi) / (1 << forest->level);
    }
  Point *unturned = NEW(Point, (size_t)n * n * n);
  forest->blocks->layout.place(forest->blocks, place.block, &within, unturned);
  for (int point = 0; point < n * n * n; point++)
    memcpy(positions[point], unturned[original_point(turn, n, point)], sizeof(Point));
  free(unturned);
}

static void release_turned(void *data) {
  Turned *turned = data;
  mesh_destroy(turned->original);
  free(turned->turns);
  free(turned);
}

// Which corner of the original's face lies at this corner of the turned cell's face.
static int original_face_corner(const Turn *turn, int face, int corner) {
  const int point = original_point(turn, 2, shape_face_point(2, face, corner));
  int found = 0;
  while (shape_face_point(2, original_face(turn, face), found) != point)
    found++;
  return found;
}

static MeshFace turn_face(const Turned *turned, LocalIndex cell, int face) {
  const Turn *own = &turned->turns[cell];
  const MeshFace before = turned->original->faces[cell][original_face(own, face)];
  if (before.cell < 0)
    return before;
  const Turn *other = &turned->turns[before.cell];
  MeshFace after = {.cell = before.cell, .boundary = -1, .turn = before.turn};
  while (original_face(other, after.face) != before.face)
    after.face++;
  for (int corner = 0; corner < 4;) {
    const int from = original_face_corner(own, face, corner);
    const int to = mesh_face_point(after.orientation, 2, corner % 2, corner / 2);
    const bool meets = mesh_face_point(before.orientation, 2, from % 2, from / 2) ==
                       original_face_corner(other, after.face, to);
    after.orientation += !meets;
    corner = meets ? corner + 1 : 0;
  }
  return after;
}

static Blocks *turn_cells(const MeshSettings *settings, Mesh *original, unsigned seed) {
  Turned *turned = NEW(Turned, 1);
  *turned = (Turned){original, NEW(Turn, original->cell_count)};
  for (LocalIndex cell = 0; cell < original->cell_count; cell++)
    turned->turns[cell] = draw_turn(&seed);
  Blocks *blocks = blocks_new(settings, 3, original->cell_count, 0, original->degree);
  blocks->turn_count = original->turn_count;
  memcpy(blocks->turns, original->turns, sizeof blocks->turns);
  blocks->layout = (BlockLayout){turned, place_turned, release_turned, NULL};
  for (LocalIndex cell = 0; cell < original->cell_count; cell++)
    for (int face = 0; face < FACES; face++)
      blocks->faces[cell][face] = turn_face(turned, cell, face);
  for (int i = 0; i < original->boundary_count; i++) {
    blocks_add_patch(blocks, original->boundaries[i].name, original->boundaries[i].number);
    blocks->patches[i].condition = original->boundaries[i].condition;
    blocks->patches[i].face_count = original->boundaries[i].face_count;
  }
  return blocks;
}

Mesh *turned_mesh_create(MeshSettings settings, unsigned seed, MPI_Comm comm, Error *error) {
  Blocks *source =
      blocks_create(&settings, NULL, settings.mesh.type == MESH_GMSH ? MPI_COMM_SELF : comm, error);
  if (!source)
    return NULL;
  // The cells to turn are those before refinement, and the map applies after turning.
  source->level -= settings.mesh.refine;
  source->settings.document = NULL;
  Mesh *original = mesh_from_blocks(source, MPI_COMM_SELF, error);
  return original ? mesh_from_blocks(turn_cells(&settings, original, seed), comm, error) : NULL;
}
