// Tells from a file's $Periodic section which faces are copies of others. Nodes are indices into
// Msh.nodes, and a motion leads from the copy back to the original.
//
// Writers differ. A surface's link may list all its nodes, some or none, and its quadrangles may be
// missing, or renumbered by partitions.
#ifndef WHORL_MESH_READ_LINKS_H
#define WHORL_MESH_READ_LINKS_H

#include "mesh/read/msh/msh.h"

typedef struct {
  const MshLink *source;
  // Those that it may mean: one shift, or a rotation either way. None if it is neither.
  int motion_count;
  Motion motions[2];
  bool claimed;                     // by a face that has its entity
  int region;                       // set by links_unclaimed; -1 if it has none
  bool met;                         // faces of its copy were found
  const struct ExteriorFace *stray; // one of them that it could not join
} Link;

typedef struct {
  const Msh *msh;
  double scale; // of the nodes, over the units of the links' matrices
  Link *links;  // one for each of Msh.links
  List copies;  // the copied nodes of each surface
} Links;

Links links_create(const Msh *msh);
void links_destroy(Links *links);

// The link that lists all four corners of a face, or else its entity. NULL if there is none. A face
// claims the link of its entity.
Link *links_claim(Links *links, const int32_t corners[4], int entity);

// Where the surfaces with one shift lie, or one that is rotated.
typedef struct {
  const Link *link; // the first of them
  Bounds bounds;
} LinkRegion;

// A list of LinkRegion for the links that no face claimed, as far as $Entities locates them.
List links_unclaimed(Links *links);

// Keeps round-off from tilting a shift along an axis.
void links_straighten(Point shift);

#endif
