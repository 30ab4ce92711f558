// The unrefined mesh. A generator or a file makes the blocks, and each becomes a tree of the
// forest: halved `level` times, it gives the case's cells. Every rank knows the neighbours of all
// blocks, but of a file's it has the shapes of its own share only, and of those that it has
// borrowed.
#ifndef WHORL_MESH_BLOCKS_H
#define WHORL_MESH_BLOCKS_H

#include "base/list.h"
#include "mesh/shape.h"
#include "mesh/survey.h"

// What p4est's 32-bit indices allow: the blocks, and the halvings of one.
enum { MAX_BLOCKS = INT32_MAX / 12, MAX_LEVEL = 18 };

// Tensor-product points in a block's reference coordinates.
typedef struct {
  int count; // per direction
  double points[3][MAX_NODES];
} Grid;

typedef struct Blocks Blocks;

// Where the blocks lie, before the case's map.
typedef struct {
  void *data;
  void (*place)(const Blocks *blocks, LocalIndex block, const Grid *grid, Point *positions);
  void (*release)(void *data);
  void (*borrow)(void *data, List blocks); // NULL if every rank can place every block
} BlockLayout;

struct Blocks {
  MPI_Comm comm; // the ranks that share them
  MeshSettings settings;
  int dimensions;
  LocalIndex count;
  int level;
  int degree;               // of the geometry
  MeshFace (*faces)[FACES]; // [count]; `boundary` is an index into `patches`
  uint8_t *periodic;        // [count] bit f is set where face f is periodic
  int patch_count;
  MeshBoundary *patches; // a patch stays a boundary if faces are left after the periodic joins
  int join_count;
  char **joins;
  int turn_count;
  Rotation turns[MAX_TURNS]; // from 1 on; each odd one is followed by its inverse
  int warning_count;
  char **warnings; // see mesh_warning
  BlockLayout layout;
  bool affine; // whether the layout is the box's, which makes every block affine
  int users;   // the levels that share the blocks
};

// Collective. The case's blocks, with only the patches that are boundaries. NULL on failure. It
// takes over the file, if that has been read already.
Blocks *blocks_create(const MeshSettings *settings, MeshFile *file, MPI_Comm comm, Error *error);

// Blocks with no neighbours, patches or layout yet. They are halved so often before mesh.refine,
// and have this degree unless the case gives one.
Blocks *blocks_new(const MeshSettings *settings, int dimensions, LocalIndex count, int halvings,
                   int degree);
void blocks_destroy(Blocks *blocks);

// Returns the new patch's index.
int blocks_add_patch(Blocks *blocks, const char *name, int number);

// Makes `behind` the neighbour across a face, and the other way round.
void blocks_join(Blocks *blocks, LocalIndex block, int face, MeshFace behind, bool periodic);

// MeshFace.turn for a face that this motion takes to the one behind it, or -1 if there are too
// many.
int blocks_find_turn(Blocks *blocks, const Motion *motion);

// Notes that faces of these two patches were joined, with this turn.
void blocks_note_join(Blocks *blocks, int patch, int partner, int turn);

// Whether the case has a map.
bool blocks_are_mapped(const MeshSettings *settings);

// The degree of the geometry, given what it would be if the case did not say.
int blocks_degree(const MeshSettings *settings, int fallback);

// Where each rank's run of so many blocks or cells starts, and then the count. The caller frees it.
GlobalIndex *blocks_share(GlobalIndex count, int ranks);

// Collective. Takes over a list of int64_t, and lets this rank place those blocks too.
void blocks_borrow(const Blocks *blocks, List wanted);

// Fills the grid's positions, with the case's map applied. They may not be finite.
void blocks_place(const Blocks *blocks, LocalIndex block, const Grid *grid, Point *positions);

// The mapped position of one point of a block.
void blocks_point(const Blocks *blocks, LocalIndex block, const Point xi, Point position);

// The same for the middle of a face.
void blocks_face_middle(const Blocks *blocks, LocalIndex block, int face, Point position);

// Collective. The largest absolute value of each mapped coordinate, at blocks' corners and middles.
void blocks_magnitudes(const Blocks *blocks, Point magnitudes);

// Collective. Makes a mesh of the blocks, and takes them over even if it fails.
Mesh *mesh_from_blocks(Blocks *blocks, MPI_Comm comm, Error *error);

#endif
