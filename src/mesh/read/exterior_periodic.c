// Joins exterior faces that are shifted or rotated copies of each other.
#include "mesh/conditions.h"

#include "mesh/read/exterior.h"
#include "mesh/read/links.h"
#include "mesh/read/seams.h"

// Nodes match within the sum of two shares: of the face's shortest side, and of the shift, for
// files that round their coordinates. The last is the most, again of the side.
static const double SIDE_TOLERANCE = 1e-4;
static const double SHIFT_TOLERANCE = 1e-7;
static const double MOST_TOLERANCE = 0.1;

typedef struct {
  const ExteriorFace *face;
  Motion motion; // to the face behind it
} PeriodicPair;

typedef struct {
  Exterior *exterior;
  Skin skin;  // of the faces that may become periodic
  List found; // for bounds_tree_find
  List pairs;
} PeriodicSearch;

// The face at the right place may be taken by the case for something else, or have other nodes.
typedef enum { MATCH_NONE, MATCH_TAKEN, MATCH_MISFIT, MATCH_JOINED } Match;

static int patch_of(const Exterior *exterior, const ExteriorFace *face) {
  return exterior_behind(exterior, face)->boundary;
}

// Whether $Periodic may join a face: it is open, and the case has no other plans for it.
static bool is_free(const Exterior *exterior, const ExteriorFace *face) {
  const int patch = patch_of(exterior, face);
  return patch >= 0 && exterior->blocks->patches[patch].partner < 0 &&
         !conditions_forbid_periodic(exterior->blocks, patch);
}

static bool join_if_copy(PeriodicSearch *search, const ExteriorFace *face,
                         const ExteriorFace *other, const Motion *motion, double tolerance) {
  Exterior *exterior = search->exterior;
  for (int orientation = 0; orientation < exterior_orientations(exterior); orientation++) {
    MeshFace behind = {other->cell, -1, (uint8_t)other->face, orientation, 0};
    if (!shape_faces_meet(face->face, behind) ||
        skin_gap(&search->skin, face, behind, motion, false) > tolerance)
      continue;
    const int turn = blocks_find_turn(exterior->blocks, motion);
    if (turn < 0)
      return false;
    behind.turn = turn;
    blocks_note_join(exterior->blocks, patch_of(exterior, face), patch_of(exterior, other), turn);
    blocks_join(exterior->blocks, face->cell, face->face, behind, true);
    LIST_ADD(&search->pairs, PeriodicPair) = (PeriodicPair){face, *motion};
    return true;
  }
  return false;
}

// Looks for the moved copy of a face in a patch, or if that is -1 among the free faces.
static Match join_moved(PeriodicSearch *search, const ExteriorFace *face, const Motion *motion,
                        int patch) {
  const Exterior *exterior = search->exterior;
  const Quad quad = exterior_quad(exterior, face);
  Point target;
  motion_apply(motion, quad.centre, target);
  const double tolerance =
      fmin(SIDE_TOLERANCE * quad.shortest + SHIFT_TOLERANCE * point_distance(target, quad.centre),
           MOST_TOLERANCE * quad.shortest);
  bounds_tree_find(&exterior->tree, target, &search->found);
  Match match = MATCH_NONE;
  for (size_t i = 0; i < search->found.count; i++) {
    const ExteriorFace *other = &exterior->faces[((const int32_t *)search->found.items)[i]];
    if (other == face)
      continue;
    const bool open = patch < 0 ? is_free(exterior, other) : patch_of(exterior, other) == patch;
    if (open && join_if_copy(search, face, other, motion, tolerance))
      return MATCH_JOINED;
    if (match != MATCH_MISFIT &&
        point_distance(exterior_quad(exterior, other).centre, target) < quad.shortest / 2)
      match = open ? MATCH_MISFIT : MATCH_TAKEN;
  }
  return match;
}

static bool refuse_unmatched(const Exterior *exterior, const ExteriorFace *face,
                             const char *partner, const Motion *motion, Error *error) {
  const Quad quad = exterior_quad(exterior, face);
  Point shift;
  motion_apply(motion, quad.centre, shift);
  point_subtract(shift, quad.centre, shift);
  return error_set(
      error, STATUS_INPUT,
      "the periodic face of '%s' at " POINT_FORMAT " (element %lld) has no match in "
      "'%s' at the offset " POINT_FORMAT "; the two must be shifted or rotated copies with the "
      "same mesh, as 'Periodic %s' with 'Translate' or 'Rotate' makes them in Gmsh",
      exterior->blocks->patches[patch_of(exterior, face)].name, POINT_VALUES(quad.centre),
      exterior_tag(exterior, face), partner, POINT_VALUES(motion->turns ? shift : motion->shift),
      exterior->cells->dimensions == 2 ? "Curve" : "Surface");
}

// The median of the faces' centres in each coordinate. A shift moves it along, and unlike a mean it
// stays put when a few nodes are amiss, so that only their faces fail to match. False if no faces.
static bool median_centre(const Exterior *exterior, int patch, Point median) {
  List values[3] = {0};
  for (int32_t i = 0; i < exterior->count; i++)
    if (patch_of(exterior, &exterior->faces[i]) == patch) {
      const Quad quad = exterior_quad(exterior, &exterior->faces[i]);
      for (int d = 0; d < 3; d++)
        LIST_ADD(&values[d], double) = quad.centre[d];
    }
  for (int d = 0; d < 3; d++)
    median[d] = list_take_median(&values[d], 0);
  return values[0].count > 0;
}

static bool join_partners(PeriodicSearch *search, int patch, Error *error) {
  const Exterior *exterior = search->exterior;
  const MeshBoundary *patches = exterior->blocks->patches;
  const int pair[2] = {patch, patches[patch].partner};
  Point centres[2];
  for (int side = 0; side < 2; side++)
    if (!median_centre(exterior, pair[side], centres[side]))
      return error_set(error, STATUS_INPUT,
                       "surface '%s' has no face on the boundary to be periodic with '%s'; choose "
                       "another partner",
                       patches[pair[side]].name, patches[pair[1 - side]].name);
  Motion motion = {0};
  point_subtract(centres[1], centres[0], motion.shift);
  links_straighten(motion.shift);
  const size_t earlier = search->pairs.count;
  // The second round finds the partner's faces that are left over.
  for (int side = 0; side < 2; side++, motion = motion_inverse(&motion))
    for (const ExteriorFace *face = exterior->faces; face < exterior->faces + exterior->count;
         face++) {
      if (patch_of(exterior, face) != pair[side] ||
          join_moved(search, face, &motion, pair[1 - side]) == MATCH_JOINED)
        continue;
      if (search->pairs.count > earlier ||
          !exterior_find_turn(exterior, pair[0], pair[1], &motion) ||
          join_moved(search, face, &motion, pair[1]) != MATCH_JOINED)
        return refuse_unmatched(exterior, face, patches[pair[1 - side]].name, &motion, error);
    }
  return true;
}

// The best match by any motion that the link may mean.
static Match join_linked(PeriodicSearch *search, const ExteriorFace *face, const Link *link) {
  Match match = MATCH_NONE;
  for (int i = 0; i < link->motion_count && match != MATCH_JOINED; i++) {
    const Match found = join_moved(search, face, &link->motions[i], -1);
    match = found > match ? found : match;
  }
  return match;
}

// Returns whether any face there is periodic in the end, or is kept from it by the case.
static bool join_region(PeriodicSearch *search, const LinkRegion *region) {
  const Exterior *exterior = search->exterior;
  bool settled = false;
  for (const ExteriorFace *face = exterior->faces; face < exterior->faces + exterior->count;
       face++) {
    const Quad quad = exterior_quad(exterior, face);
    if (!bounds_hold(&region->bounds, quad.centre, MOST_TOLERANCE * quad.shortest))
      continue;
    const Match match =
        is_free(exterior, face) ? join_linked(search, face, region->link) : MATCH_TAKEN;
    settled = settled || match == MATCH_JOINED || match == MATCH_TAKEN;
  }
  return settled;
}

static void warn_of_link(const Exterior *exterior, const Link *link, size_t others) {
  Phrase place = {0}, more = {0};
  if (link->stray) {
    const Quad quad = exterior_quad(exterior, link->stray);
    phrase_add(&place, " ('%s', with a face at " POINT_FORMAT ")",
               exterior->blocks->patches[patch_of(exterior, link->stray)].name,
               POINT_VALUES(quad.centre));
  }
  if (others)
    phrase_add(&more, " The same holds for %zu more.", others);
  APPEND(exterior->blocks->warnings, exterior->blocks->warning_count) = memory_format(
      "the $Periodic link of surface %lld%s to surface %d is dropped, since "
      "%s. Both are ordinary boundaries.%s If that is meant, give one of "
      "them a [boundary] section of its own%s",
      (long long)link->source->entity, place.text, link->source->original,
      link->motion_count ? "no two boundary faces lie at its offset"
                         : "it is neither a shift nor a rotation",
      more.text, link->motion_count ? "; if not, pair them with 'partner = NAME'" : "");
}

// One warning for the motions, and one for the rest. A section for either surface drops a link on
// purpose, and with no free face left there is nothing to lose.
static void warn_of_links(const Exterior *exterior, const Links *links) {
  List taken = {0};
  for (const ExteriorFace *face = exterior->faces; face < exterior->faces + exterior->count; face++)
    if (!is_free(exterior, face))
      LIST_ADD(&taken, int64_t) = face->entity;
  list_sort(&taken, sizeof(int64_t), list_compare_keys);
  for (int shifts = 0; shifts < 2 && taken.count < (size_t)exterior->count; shifts++) {
    size_t count = 0, first = 0;
    for (size_t i = 0; i < links->msh->links.count; i++) {
      const Link *link = &links->links[i];
      const bool dropped = link->stray ? is_free(exterior, link->stray) : !link->met;
      const bool meant = !shifts && list_find(&taken, sizeof(int64_t), link->source->original);
      if ((link->motion_count > 0) == shifts && dropped && !meant && count++ == 0)
        first = i;
    }
    if (count > 0)
      warn_of_link(exterior, &links->links[first], count - 1);
  }
  free(taken.items);
}

static bool join_claimed(PeriodicSearch *search, Links *links, Error *error) {
  const Exterior *exterior = search->exterior;
  for (const ExteriorFace *face = exterior->faces; face < exterior->faces + exterior->count;
       face++) {
    Link *link = links_claim(links, face->key, face->entity);
    if (!link)
      continue;
    link->met = true;
    if (!is_free(exterior, face))
      continue;
    const Match match = join_linked(search, face, link);
    if (match == MATCH_MISFIT)
      return refuse_unmatched(exterior, face, "$Periodic", link->motions, error);
    if (match == MATCH_NONE)
      link->stray = face;
  }
  return true;
}

static void join_unclaimed(PeriodicSearch *search, Links *links) {
  const List regions = links_unclaimed(links);
  for (size_t region = 0; region < regions.count; region++)
    if (join_region(search, (const LinkRegion *)regions.items + region))
      for (size_t i = 0; i < links->msh->links.count; i++)
        links->links[i].met |= links->links[i].region == (int)region;
  free(regions.items);
}

static bool join_links(PeriodicSearch *search, const Msh *msh, Error *error) {
  Links links = links_create(msh);
  const bool matched = join_claimed(search, &links, error);
  if (matched) {
    join_unclaimed(search, &links);
    warn_of_links(search->exterior, &links);
  }
  links_destroy(&links);
  return matched;
}

static List list_candidates(const Exterior *exterior, const Msh *msh) {
  List faces = {0};
  for (const ExteriorFace *face = exterior->faces; face < exterior->faces + exterior->count; face++)
    if (exterior->blocks->patches[patch_of(exterior, face)].partner >= 0 ||
        (msh->links.count > 0 && is_free(exterior, face)))
      LIST_ADD(&faces, int64_t) = (int64_t)face->cell * FACES + face->face;
  return faces;
}

bool exterior_join_periodic(Exterior *exterior, const Msh *msh, Error *error) {
  PeriodicSearch search = {
      exterior, .skin = skin_gather(exterior->cells->nodes, list_candidates(exterior, msh))};
  bool joined = true;
  for (int patch = 0; joined && patch < exterior->blocks->patch_count; patch++)
    if (exterior->blocks->patches[patch].partner > patch)
      joined = join_partners(&search, patch, error);
  joined = joined && join_links(&search, msh, error);
  // A node on a corner of the domain is a copy of a copy of a copy.
  const PeriodicPair *pairs = search.pairs.items;
  for (int round = 0; round < 3; round++)
    for (size_t i = 0; i < search.pairs.count; i++)
      skin_gap(&search.skin, pairs[i].face, *exterior_behind(exterior, pairs[i].face),
               &pairs[i].motion, true);
  skin_return(&search.skin);
  free(search.found.items);
  free(search.pairs.items);
  return joined;
}
