// What a Gmsh file of format 2.2 or 4.1 says, as far as Whorl needs it. Tags are the file's own.
// In a plane mesh, its "surfaces" are curves and its "quadrangles" are lines.
//
// Every rank knows the cells' corners and the boundary. The other nodes are spread over the ranks.
#ifndef WHORL_MESH_READ_MSH_MSH_H
#define WHORL_MESH_READ_MSH_MSH_H

#include "base/list.h"
#include "mesh/read/msh/msh_scanner.h"
#include "mesh/read/msh/msh_types.h"
#include "mesh/shape.h"

typedef struct {
  int64_t tag;
  Point position;
} MshNode;

// An element that may lie on the boundary. A line has its ends twice, and a triangle its last.
typedef struct {
  int64_t corners[4];
  int entity;   // the surface that it lies on, or 0
  int physical; // its group in format 2.2, else 0
} MshQuad;

// In format 4.1 only.
typedef struct {
  int64_t entity;
  Bounds bounds;
} MshSurface;

// In format 4.1, that a surface belongs to a physical group.
typedef struct {
  int64_t entity;
  int physical;
} MshMember;

// Of a physical surface.
typedef struct {
  int64_t physical;
  char name[3 * WORD_LENGTH]; // in UTF-8
} MshName;

// An entity of $Periodic that is a copy of another.
typedef struct {
  int64_t entity;
  int dimension;
  int original;
  // From the original to the copy, perhaps in other units than the nodes. Its matrix may be any.
  Motion motion;
  bool has_shift; // if not, the pairs must tell
  size_t first_pair;
  size_t pair_count;
} MshLink;

typedef struct {
  int64_t copy;
  int64_t original;
} MshPair;

// The elements of one family.
typedef struct {
  size_t count;
  int64_t first_tag;
  int64_t first_node; // of that element
  // If they are cells:
  ElementType type;
  List cells; // of int64_t: each one's tag, then those of its corners
  List held;  // of MshNode: all nodes of the cells that this rank holds; see msh_locate_nodes
} MshTally;

// The middle of a face that was split.
typedef struct {
  int64_t node;
  int32_t corners[4]; // of the whole face, as in MshQuad; all five are indices into Msh.nodes
} MshMiddle;

typedef struct {
  MPI_Comm comm;
  int major_version; // 2 or 4
  int dimensions;    // 2 if it has surface elements and no volumes
  int64_t last_tag;  // the largest of any node
  List own_nodes;    // of MshNode, by ascending tag: this rank's share, until msh_locate_nodes
  List nodes;     // of MshNode, by ascending tag: the corners, and those that pairs or tallies name
  List middles;   // of MshMiddle, by ascending node
  List quads;     // of MshQuad
  List surfaces;  // of MshSurface, by ascending entity
  List members;   // of MshMember, by ascending entity
  List names;     // of MshName, by ascending number
  List links;     // of MshLink: those of surfaces, by ascending entity
  List rim_links; // of MshLink: those of points and curves
  List pairs;     // of MshPair
  MshTally tallies[FAMILY_COUNT];
} Msh;

// Collective. Rank 0 reads its stream once. The Msh needs msh_destroy even after a failure. `path`
// is for messages.
bool msh_read(const char *path, FILE *stream, MPI_Comm comm, Msh *msh, Error *error);
void msh_destroy(Msh *msh);

// Releases a tally's lists.
void msh_drop_cells(MshTally *tally);

// The rank that holds all nodes of the cell with this index in its tally.
static inline int msh_cell_holder(int ranks, size_t cell) {
  return (int)(cell % ranks);
}

// Collective. Gives the held nodes their positions. The message does not name the file.
bool msh_locate_nodes(Msh *msh, Error *error);

// The index in Msh.nodes, or -1.
int64_t msh_find_node(const Msh *msh, int64_t tag);

// Collective. Gives all ranks the error that has the lowest `place`, which is the same on any
// number of them. True if none has one.
bool msh_agree(int64_t place, MPI_Comm comm, Error *error);

#endif
