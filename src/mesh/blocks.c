#include "mesh/blocks.h"

#include <string.h>

#include "base/comm.h"
#include "base/memory.h"

Blocks *blocks_new(const MeshSettings *settings, int dimensions, LocalIndex count, int halvings,
                   int degree) {
  Blocks *blocks = NEW(Blocks, 1);
  blocks->comm = MPI_COMM_SELF;
  blocks->settings = *settings;
  blocks->dimensions = dimensions;
  blocks->count = count;
  blocks->level = halvings + settings->mesh.refine;
  blocks->degree = blocks_degree(settings, degree);
  blocks->faces = memory_new(count, sizeof *blocks->faces);
  blocks->periodic = NEW(uint8_t, count);
  for (LocalIndex block = 0; block < count; block++)
    for (int face = 0; face < FACES; face++)
      blocks->faces[block][face] = (MeshFace){
          .cell = face < 2 * dimensions ? -1 : block, .boundary = -1, .face = (uint8_t)(face ^ 1)};
  return blocks;
}

void blocks_destroy(Blocks *blocks) {
  if (!blocks)
    return;
  if (blocks->layout.data)
    blocks->layout.release(blocks->layout.data);
  for (int patch = 0; patch < blocks->patch_count; patch++)
    free(blocks->patches[patch].name);
  for (int join = 0; join < blocks->join_count; join++)
    free(blocks->joins[join]);
  for (int warning = 0; warning < blocks->warning_count; warning++)
    free(blocks->warnings[warning]);
  free(blocks->warnings);
  free(blocks->patches);
  free(blocks->joins);
  free(blocks->faces);
  free(blocks->periodic);
  free(blocks);
}

int blocks_add_patch(Blocks *blocks, const char *name, int number) {
  APPEND(blocks->patches, blocks->patch_count) =
      (MeshBoundary){.name = memory_format("%s", name), .number = number, .partner = -1};
  return blocks->patch_count - 1;
}

// The orientation of the same two faces, seen from the other side.
static int reverse_orientation(int orientation) {
  if (!(orientation & 4))
    return orientation;
  return 4 | (orientation & 1) << 1 | (orientation & 2) >> 1;
}

void blocks_join(Blocks *blocks, LocalIndex block, int face, MeshFace behind, bool periodic) {
  behind.boundary = -1;
  blocks->faces[block][face] = behind;
  blocks->faces[behind.cell][behind.face] =
      (MeshFace){block, -1, (uint8_t)face, (uint8_t)reverse_orientation(behind.orientation),
                 behind.turn ? ((behind.turn - 1) ^ 1) + 1 : 0};
  if (periodic) {
    blocks->periodic[block] |= 1 << face;
    blocks->periodic[behind.cell] |= 1 << behind.face;
  }
}

int blocks_find_turn(Blocks *blocks, const Motion *motion) {
  if (!motion->turns)
    return 0;
  const Motion back = motion_inverse(motion);
  for (int turn = 1; turn <= blocks->turn_count; turn++) {
    double difference = 0;
    for (int d = 0; d < 3; d++)
      difference += point_distance(blocks->turns[turn][d], back.rotation[d]);
    if (difference < 1e-12)
      return turn;
  }
  if (blocks->turn_count + 2 >= MAX_TURNS)
    return -1;
  memcpy(blocks->turns[++blocks->turn_count], back.rotation, sizeof(Rotation));
  memcpy(blocks->turns[++blocks->turn_count], motion->rotation, sizeof(Rotation));
  return blocks->turn_count - 1;
}

void blocks_note_join(Blocks *blocks, int patch, int partner, int turn) {
  MeshBoundary *first = &blocks->patches[patch < partner ? patch : partner];
  MeshBoundary *second = &blocks->patches[patch < partner ? partner : patch];
  if (first->joined && second->joined)
    return;
  first->joined = true;
  second->joined = true;
  Phrase angle = {0};
  double(*matrix)[3] = blocks->turns[turn];
  if (turn)
    phrase_add(&angle, ", turned by %.6g degrees",
               acos(fmax(-1, (matrix[0][0] + matrix[1][1] + matrix[2][2] - 1) / 2)) * 180 / M_PI);
  APPEND(blocks->joins, blocks->join_count) =
      first == second ? memory_format("faces of %s%s", first->name, angle.text)
                      : memory_format("%s and %s%s", first->name, second->name, angle.text);
}

bool blocks_are_mapped(const MeshSettings *settings) {
  for (int d = 0; settings->document && d < 3; d++)
    if (expression_is_given(settings->mesh.map[d]))
      return true;
  return false;
}

int blocks_degree(const MeshSettings *settings, int fallback) {
  return settings->mesh.degree > 0 ? settings->mesh.degree : fallback;
}

GlobalIndex *blocks_share(GlobalIndex count, int ranks) {
  GlobalIndex *starts = NEW(GlobalIndex, (size_t)ranks + 1);
  const GlobalIndex unit = count >= (GlobalIndex)CELL_GROUP * ranks ? CELL_GROUP : 1;
  const GlobalIndex units = (count + unit - 1) / unit;
  for (int rank = 0; rank < ranks; rank++)
    starts[rank] = unit * (units / ranks * rank + (units % ranks * rank + ranks - 1) / ranks);
  starts[ranks] = count;
  return starts;
}

void blocks_borrow(const Blocks *blocks, List wanted) {
  if (blocks->layout.borrow)
    blocks->layout.borrow(blocks->layout.data, wanted);
  else
    free(wanted.items);
}

void blocks_place(const Blocks *blocks, LocalIndex block, const Grid *grid, Point *positions) {
  blocks->layout.place(blocks, block, grid, positions);
  if (!blocks_are_mapped(&blocks->settings))
    return;
  Expression *const *map = blocks->settings.mesh.map;
  for (int point = 0; point < points_in_cell(blocks->dimensions, grid->count); point++) {
    Point unmapped;
    memcpy(unmapped, positions[point], sizeof unmapped);
    for (int d = 0; d < 3; d++)
      if (expression_is_given(map[d]))
        expression_evaluate(map[d], unmapped, 0, &positions[point][d]);
  }
}

void blocks_point(const Blocks *blocks, LocalIndex block, const Point xi, Point position) {
  const Grid grid = {1, {{xi[0]}, {xi[1]}, {xi[2]}}};
  Point placed[1];
  blocks_place(blocks, block, &grid, placed);
  memcpy(position, placed[0], sizeof(Point));
}

void blocks_face_middle(const Blocks *blocks, LocalIndex block, int face, Point position) {
  Point xi = {0.5, 0.5, 0.5};
  xi[face / 2] = face % 2;
  blocks_point(blocks, block, xi, position);
}

void blocks_magnitudes(const Blocks *blocks, Point magnitudes) {
  static const Grid corners = {2, {{0, 1}, {0, 1}, {0, 1}}};
  static const Point middle = {0.5, 0.5, 0.5};
  memset(magnitudes, 0, sizeof(Point));
  const int rank = comm_rank(blocks->comm);
  SCOPED GlobalIndex *starts = blocks_share(blocks->count, comm_size(blocks->comm));
  for (LocalIndex block = (LocalIndex)starts[rank]; block < starts[rank + 1]; block++) {
    Point positions[9] = {{0}};
    blocks_place(blocks, block, &corners, positions);
    blocks_point(blocks, block, middle, positions[8]);
    for (int point = 0; point < 9; point++)
      for (int d = 0; d < 3; d++)
        magnitudes[d] = fmax(magnitudes[d], fabs(positions[point][d]));
  }
  MPI_Allreduce(MPI_IN_PLACE, magnitudes, 3, MPI_DOUBLE, MPI_MAX, blocks->comm);
}
