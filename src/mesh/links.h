// Tells from a file's $Periodic section which faces are shifted copies. Nodes are indices into
// Msh.nodes, and a shift leads from the copy back to the original.
//
// Writers differ. A surface's link may list all its nodes, or only the inner ones, with the rest in
// the links of its curves and points. Its quadrangles may be missing, or renumbered by partitions.
#ifndef WHORL_MESH_LINKS_H
#define WHORL_MESH_LINKS_H

#include "mesh/msh.h"

typedef struct {
  const Msh *msh;
  struct Link *links; // one for each of Msh.links
  List copies;        // the copied nodes of each surface
  List paired;        // every node that is in any pair
} Links;

Links links_create(const Msh *msh);
void links_destroy(Links *links);

// The shift of the link that lists all four corners of a face, or else its entity. NULL if there
// is none. A face with an entity claims the link.
const double *links_claim(Links *links, const int32_t corners[4], int entity);

// The distinct shifts, as a list of Point, of the links that no face claimed. They may apply to any
// face for which links_pair_all holds.
List links_unclaimed_shifts(const Links *links);
bool links_pair_all(const Links *links, const int32_t corners[4]);

// Keeps round-off from tilting a shift along an axis.
void links_straighten(Point shift);

#endif
