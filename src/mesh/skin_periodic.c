// Joins faces of the skin that are shifted copies of each other.
#include <string.h>

#include "mesh/conditions.h"
#include "mesh/connectivity.h"
#include "mesh/skin.h"

// Nodes match within the sum of two shares: of the face's shortest side, and of the shift, for
// files that round their coordinates. The last is the most, again of the side.
static const double SIDE_TOLERANCE = 1e-4;
static const double SHIFT_TOLERANCE = 1e-7;
static const double MOST_TOLERANCE = 0.1;

typedef struct {
  const SkinFace *face;
  Point shift; // to the face behind it
} Seam;

// That a node is on the copied surface of a link.
typedef struct {
  int64_t node;
  size_t link;
} LinkedNode;

typedef struct {
  Skin *skin;
  List found; // for skin_find
  List seams;
} Joiner;

// A misfit is a face that lies at the right place but has other nodes.
typedef enum { MATCH_NONE, MATCH_MISFIT, MATCH_JOINED } Match;

static int patch_of(const Skin *skin, const SkinFace *face) {
  return skin_behind(skin, face)->boundary;
}

// Whether $Periodic may join a face: it is open, and the case has no other plans for it.
static bool is_free(const Skin *skin, const SkinFace *face) {
  const int patch = patch_of(skin, face);
  return patch >= 0 && skin->blocks->patches[patch].partner < 0 &&
         !conditions_forbid_periodic(skin->blocks, patch);
}

static bool join_if_copy(Joiner *joiner, const SkinFace *face, const SkinFace *other,
                         const Point shift, double tolerance) {
  Skin *skin = joiner->skin;
  for (int orientation = 0; orientation < ORIENTATIONS; orientation++) {
    const MeshFace behind = {other->cell, -1, (uint8_t)other->face, (uint8_t)orientation};
    if (!connectivity_is_proper(face->face, behind) ||
        skin_gap(skin, face, behind, shift) > tolerance)
      continue;
    blocks_note_join(skin->blocks, patch_of(skin, face), patch_of(skin, other));
    blocks_join(skin->blocks, face->cell, face->face, behind, true);
    LIST_ADD(&joiner->seams, Seam) = (Seam){face, {shift[0], shift[1], shift[2]}};
    return true;
  }
  return false;
}

// Looks for the shifted copy of a face in a patch, or if that is -1 among the free faces.
static Match join_shifted(Joiner *joiner, const SkinFace *face, const Point shift, int patch) {
  const Skin *skin = joiner->skin;
  const Quad quad = skin_quad(skin, face);
  const double tolerance =
      fmin(SIDE_TOLERANCE * quad.shortest + SHIFT_TOLERANCE * sqrt(point_dot(shift, shift)),
           MOST_TOLERANCE * quad.shortest);
  Point target;
  for (int d = 0; d < 3; d++)
    target[d] = quad.centre[d] + shift[d];
  skin_find(skin, target, &joiner->found);
  Match match = MATCH_NONE;
  for (size_t i = 0; i < joiner->found.count; i++) {
    const SkinFace *other = &skin->faces[((const int32_t *)joiner->found.items)[i]];
    if (other == face || !(patch < 0 ? is_free(skin, other) : patch_of(skin, other) == patch))
      continue;
    if (join_if_copy(joiner, face, other, shift, tolerance))
      return MATCH_JOINED;
    if (point_distance(skin_quad(skin, other).centre, target) < quad.shortest / 2)
      match = MATCH_MISFIT;
  }
  return match;
}

static bool refuse_unmatched(const Skin *skin, const SkinFace *face, const char *partner,
                             const Point shift, Error *error) {
  const Quad quad = skin_quad(skin, face);
  return error_set(error, STATUS_INPUT,
                   "the periodic face of '%s' at " POINT_FORMAT " (element %lld) has no match in "
                   "'%s' at the offset " POINT_FORMAT "; the two must be shifted copies with the "
                   "same mesh, as 'Periodic Surface' with 'Translate' makes them in Gmsh",
                   skin->blocks->patches[patch_of(skin, face)].name, POINT_VALUES(quad.centre),
                   skin_tag(skin, face), partner, POINT_VALUES(shift));
}

// Keeps round-off from tilting a shift along an axis.
static void clean_shift(Point shift) {
  const double length = sqrt(point_dot(shift, shift));
  for (int d = 0; d < 3; d++)
    if (fabs(shift[d]) < 1e-10 * length)
      shift[d] = 0;
}

static int compare_reals(const void *a, const void *b) {
  const double left = *(const double *)a;
  const double right = *(const double *)b;
  return (left > right) - (left < right);
}

// The median of the faces' centres in each coordinate. A shift moves it along, and unlike a mean it
// stays put when a few nodes are amiss, so that only their faces fail to match. False if no faces.
static bool median_centre(const Skin *skin, int patch, Point median) {
  List values[3] = {0};
  for (int32_t i = 0; i < skin->count; i++)
    if (patch_of(skin, &skin->faces[i]) == patch) {
      const Quad quad = skin_quad(skin, &skin->faces[i]);
      for (int d = 0; d < 3; d++)
        LIST_ADD(&values[d], double) = quad.centre[d];
    }
  for (int d = 0; d < 3; d++) {
    list_sort(&values[d], sizeof(double), compare_reals);
    median[d] = values[d].count ? ((double *)values[d].items)[values[d].count / 2] : 0;
    free(values[d].items);
  }
  return values[0].count > 0;
}

static bool join_partners(Joiner *joiner, int patch, Error *error) {
  const Skin *skin = joiner->skin;
  const Patch *patches = skin->blocks->patches;
  const int pair[2] = {patch, patches[patch].partner};
  Point centres[2];
  for (int side = 0; side < 2; side++)
    if (!median_centre(skin, pair[side], centres[side]))
      return error_set(error, STATUS_INPUT,
                       "surface '%s' has no face on the boundary to be periodic with '%s'; choose "
                       "another partner",
                       patches[pair[side]].name, patches[pair[1 - side]].name);
  // The second round finds the partner's faces that are left over.
  for (int side = 0; side < 2; side++) {
    Point shift;
    point_subtract(centres[1 - side], centres[side], shift);
    clean_shift(shift);
    for (const SkinFace *face = skin->faces; face < skin->faces + skin->count; face++)
      if (patch_of(skin, face) == pair[side] &&
          join_shifted(joiner, face, shift, pair[1 - side]) != MATCH_JOINED)
        return refuse_unmatched(skin, face, patches[pair[1 - side]].name, shift, error);
  }
  return true;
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
    if (point_distance(step, shift) > SIDE_TOLERANCE * sqrt(point_dot(shift, shift)))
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

static List list_linked_nodes(const Msh *msh) {
  List linked = {0};
  for (size_t index = 0; index < msh->links.count; index++) {
    const MshLink *link = (const MshLink *)msh->links.items + index;
    for (size_t i = 0; i < link->pair_count; i++) {
      const MshPair *pair = (const MshPair *)msh->pairs.items + link->first_pair + i;
      LIST_ADD(&linked, LinkedNode) = (LinkedNode){msh_find_node(msh, pair->copy), index};
    }
  }
  list_sort(&linked, sizeof(LinkedNode), compare_linked);
  return linked;
}

// The link that lists all four corners of a face, or else its surface. NULL if there is none.
static const MshLink *find_link(const Msh *msh, const List *linked, const SkinFace *face) {
  const LinkedNode *items = linked->items;
  const int64_t first = face->key[0];
  for (size_t i = list_search(linked, sizeof *items, &first, list_compare_keys);
       i < linked->count && items[i].node == first; i++) {
    int corner = 1;
    while (corner < 4 && bsearch(&(LinkedNode){face->key[corner], items[i].link}, items,
                                 linked->count, sizeof *items, compare_linked))
      corner++;
    if (corner == 4)
      return (const MshLink *)msh->links.items + items[i].link;
  }
  return face->entity ? list_find(&msh->links, sizeof(MshLink), face->entity) : NULL;
}

static bool join_links(Joiner *joiner, const Msh *msh, Error *error) {
  const Skin *skin = joiner->skin;
  const MshLink *links = msh->links.items;
  const List linked = list_linked_nodes(msh);
  Point *shifts = NEW(Point, msh->links.count);
  bool *usable = NEW(bool, msh->links.count);
  for (size_t i = 0; i < msh->links.count; i++) {
    usable[i] = link_shift(msh, &links[i], shifts[i]);
    clean_shift(shifts[i]);
  }
  bool matched = true;
  for (const SkinFace *face = skin->faces; matched && face < skin->faces + skin->count; face++) {
    const MshLink *link = is_free(skin, face) ? find_link(msh, &linked, face) : NULL;
    if (link && usable[link - links] &&
        join_shifted(joiner, face, shifts[link - links], -1) == MATCH_MISFIT)
      matched = refuse_unmatched(skin, face, "$Periodic", shifts[link - links], error);
  }
  free(linked.items);
  free(shifts);
  free(usable);
  return matched;
}

bool skin_join_periodic(Skin *skin, const Msh *msh, Error *error) {
  Joiner joiner = {.skin = skin};
  bool joined = true;
  for (int patch = 0; joined && patch < skin->blocks->patch_count; patch++)
    if (skin->blocks->patches[patch].partner > patch)
      joined = join_partners(&joiner, patch, error);
  joined = joined && join_links(&joiner, msh, error);
  // A node on a corner of the domain is a copy of a copy of a copy.
  const Seam *seams = joiner.seams.items;
  for (int round = 0; round < 3; round++)
    for (size_t i = 0; i < joiner.seams.count; i++)
      skin_close_gap(skin, seams[i].face, *skin_behind(skin, seams[i].face), seams[i].shift);
  free(joiner.found.items);
  free(joiner.seams.items);
  return joined;
}
