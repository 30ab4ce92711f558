#include "mesh/links.h"

#include <string.h>

// A mesh has one shift for each direction, or a few more where it is a skewed cell of a lattice.
enum { MOST_REGIONS = 32 };

// Relative to a shift's length: how far another may differ, and what counts as no component.
static const double SAME_SHIFT = 1e-4;
static const double NO_COMPONENT = 1e-10;

typedef struct Link {
  Point shift;
  bool usable;
  bool claimed;
} Link;

typedef struct {
  int64_t node;
  size_t link;
} LinkedNode;

void links_straighten(Point shift) {
  const double length = sqrt(point_dot(shift, shift));
  for (int d = 0; d < 3; d++)
    if (fabs(shift[d]) < NO_COMPONENT * length)
      shift[d] = 0;
}

// From the copy back to the original. False if the link is no shift, as far as its pairs tell.
static bool link_shift(const Msh *msh, const MshLink *link, Point shift) {
  const MshNode *nodes = msh->nodes.items;
  bool known = false;
  for (size_t i = 0; i < link->pair_count; i++) {
    const MshPair *pair = (const MshPair *)msh->pairs.items + link->first_pair + i;
    const int64_t copy = msh_find_node(msh, pair->copy);
    const int64_t original = msh_find_node(msh, pair->original);
    if (copy < 0 || original < 0)
      continue;
    Point step;
    point_subtract(nodes[original].position, nodes[copy].position, step);
    if (link->has_shift) {
      // Writers disagree on which way the matrix goes.
      const double sign = point_dot(step, link->shift) > 0 ? 1 : -1;
      for (int d = 0; d < 3; d++)
        shift[d] = sign * link->shift[d];
      return true;
    }
    if (!known)
      memcpy(shift, step, sizeof step);
    known = true;
    if (point_distance(step, shift) > SAME_SHIFT * sqrt(point_dot(shift, shift)))
      return false;
  }
  if (link->has_shift)
    point_subtract((Point){0}, link->shift, shift);
  return known || link->has_shift;
}

static int compare_linked(const void *a, const void *b) {
  const size_t left = ((const LinkedNode *)a)->link;
  const size_t right = ((const LinkedNode *)b)->link;
  const int by_node = list_compare_keys(a, b);
  return by_node ? by_node : (left > right) - (left < right);
}

Links links_create(const Msh *msh) {
  Links links = {.msh = msh, .links = NEW(Link, msh->links.count)};
  const MshPair *pairs = msh->pairs.items;
  for (size_t index = 0; index < msh->links.count; index++) {
    const MshLink *link = (const MshLink *)msh->links.items + index;
    links.links[index].usable = link_shift(msh, link, links.links[index].shift);
    links_straighten(links.links[index].shift);
    for (size_t i = link->first_pair; i < link->first_pair + link->pair_count; i++)
      LIST_ADD(&links.copies, LinkedNode) = (LinkedNode){msh_find_node(msh, pairs[i].copy), index};
  }
  list_sort(&links.copies, sizeof(LinkedNode), compare_linked);
  return links;
}

void links_destroy(Links *links) {
  free(links->links);
  free(links->copies.items);
}

static Link *find_by_corners(const Links *links, const int32_t corners[4]) {
  const LinkedNode *copies = links->copies.items;
  const int64_t first = corners[0];
  for (size_t i = list_search(&links->copies, sizeof *copies, &first, list_compare_keys);
       i < links->copies.count && copies[i].node == first; i++) {
    int corner = 1;
    while (corner < 4 && bsearch(&(LinkedNode){corners[corner], copies[i].link}, copies,
                                 links->copies.count, sizeof *copies, compare_linked))
      corner++;
    if (corner == 4)
      return &links->links[copies[i].link];
  }
  return NULL;
}

static Link *find_by_entity(const Links *links, int entity) {
  const List *all = &links->msh->links;
  const MshLink *found = entity != 0 ? list_find(all, sizeof *found, entity) : NULL;
  return found ? &links->links[found - (const MshLink *)all->items] : NULL;
}

const double *links_claim(Links *links, const int32_t corners[4], int entity) {
  Link *own = find_by_entity(links, entity);
  if (own)
    own->claimed = true;
  const Link *listing = find_by_corners(links, corners);
  const Link *link = listing ? listing : own;
  return link && link->usable ? link->shift : NULL;
}

// Adds one if there is none yet.
static LinkRegion *find_region(List *regions, const Point shift) {
  const double tolerance = SAME_SHIFT * sqrt(point_dot(shift, shift));
  for (size_t i = 0; i < regions->count; i++)
    if (point_distance(((LinkRegion *)regions->items)[i].shift, shift) <= tolerance)
      return (LinkRegion *)regions->items + i;
  LinkRegion *region = list_extend(regions, sizeof *region);
  *region = (LinkRegion){{shift[0], shift[1], shift[2]}, bounds_empty()};
  return region;
}

List links_unclaimed(const Links *links) {
  const Msh *msh = links->msh;
  List regions = {0};
  for (size_t i = 0; i < msh->links.count && regions.count < MOST_REGIONS; i++) {
    const Link *link = &links->links[i];
    const MshSurface *surface =
        list_find(&msh->surfaces, sizeof *surface, ((const MshLink *)msh->links.items)[i].entity);
    if (!link->usable || link->claimed || !surface)
      continue;
    LinkRegion *region = find_region(&regions, link->shift);
    bounds_include(&region->bounds, surface->bounds.lower);
    bounds_include(&region->bounds, surface->bounds.upper);
  }
  return regions;
}
