#include "mesh/conditions.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "mesh/axis.h"
#include "mesh/forest/forest.h"

// A longer name gives way to its number in a section's header.
enum { LONGEST_HEADER_NAME = 64 };

char *mesh_boundary_header(const MeshBoundary *boundary) {
  const char *name = boundary->name;
  if (strchr(name, '"') || strlen(name) > LONGEST_HEADER_NAME)
    return memory_format("[boundary %d]", boundary->number);
  const char *quote = strpbrk(name, "#;]'") ? "\"" : "";
  return memory_format("[boundary %s%s%s]", quote, name, quote);
}

static bool is_periodic(const CaseBoundary *condition) {
  return condition && condition->type == BOUNDARY_PERIODIC;
}

// By name, or else by number. -1 if there is none.
static int find_patch(const Blocks *blocks, const char *name) {
  for (int patch = 0; patch < blocks->patch_count; patch++)
    if (strcasecmp(blocks->patches[patch].name, name) == 0)
      return patch;
  char *end;
  const long number = strtol(name, &end, 10);
  for (int patch = 0; *end == '\0' && number != 0 && patch < blocks->patch_count; patch++)
    if (blocks->patches[patch].number == number)
      return patch;
  return -1;
}

static bool refuse_unknown(const Blocks *blocks, const CaseBoundary *section, const char *key,
                           const char *name, Error *error) {
  Phrase names = {0};
  for (int patch = 0; patch < blocks->patch_count; patch++)
    phrase_add(&names, "%s%s", patch ? ", " : "", blocks->patches[patch].name);
  return case_error(blocks->settings.document, section->section, key, error,
                    "the mesh has no boundary '%s'; use one of: %s", name, names.text);
}

static bool attach_section(Blocks *blocks, const CaseBoundary *section, Error *error) {
  const int index = find_patch(blocks, section->name);
  if (index < 0)
    return refuse_unknown(blocks, section, NULL, section->name, error);
  MeshBoundary *patch = &blocks->patches[index];
  if (patch->condition)
    return case_error(blocks->settings.document, section->section, NULL, error,
                      "[%s] names the same boundary; remove one of the two sections",
                      patch->condition->section);
  patch->condition = section;
  return true;
}

static bool attach_partner(Blocks *blocks, int index, Error *error) {
  MeshBoundary *patch = &blocks->patches[index];
  const CaseBoundary *section = patch->condition;
  const int other = find_patch(blocks, section->partner);
  if (other < 0)
    return refuse_unknown(blocks, section, "partner", section->partner, error);
  MeshBoundary *partner = &blocks->patches[other];
  if (other == index)
    return case_error(blocks->settings.document, section->section, "partner", error,
                      "a boundary cannot be its own partner; name the opposite one");
  if (conditions_forbid_periodic(blocks, other))
    return case_error(blocks->settings.document, section->section, "partner", error,
                      "'%s' has type %s; make it periodic too, or remove its section",
                      partner->name, case_boundary_words[partner->condition->type]);
  const bool taken = partner->partner >= 0 && partner->partner != index;
  if (taken || (patch->partner >= 0 && patch->partner != other)) {
    const MeshBoundary *paired = taken ? partner : patch;
    return case_error(blocks->settings.document, section->section, "partner", error,
                      "'%s' is paired with '%s' already; give each boundary one partner",
                      paired->name, blocks->patches[paired->partner].name);
  }
  patch->partner = other;
  partner->partner = index;
  return true;
}

bool conditions_attach(Blocks *blocks, Error *error) {
  const MeshSettings *settings = &blocks->settings;
  const CaseBoundary *fallback = blocks->settings.fallback;
  if (fallback && fallback->partner)
    return case_error(settings->document, fallback->section, "partner", error,
                      "the default has no partner; give each periodic pair a section of its own");
  for (int i = 0; i < settings->boundary_count; i++)
    if (&settings->boundaries[i] != fallback &&
        !attach_section(blocks, &settings->boundaries[i], error))
      return false;
  for (int patch = 0; patch < blocks->patch_count; patch++) {
    const CaseBoundary *section = blocks->patches[patch].condition;
    if (is_periodic(section) && section->partner && !attach_partner(blocks, patch, error))
      return false;
  }
  return true;
}

// By its section, or its partner's, or else the default one.
static bool asks_periodic(const Blocks *blocks, int patch) {
  const CaseBoundary *own = blocks->patches[patch].condition;
  return blocks->patches[patch].partner >= 0 || is_periodic(own ? own : blocks->settings.fallback);
}

bool conditions_forbid_periodic(const Blocks *blocks, int patch) {
  const CaseBoundary *own = blocks->patches[patch].condition;
  return own && !is_periodic(own);
}

static bool check_side(const Blocks *blocks, int side, int opposite, bool listed, Error *error) {
  const MeshBoundary *patch = &blocks->patches[side];
  const char *opposite_name = blocks->patches[opposite].name;
  if (conditions_forbid_periodic(blocks, side) && listed)
    return case_error(blocks->settings.document, patch->condition->section, NULL, error,
                      "mesh.periodic joins '%s' to '%s'; remove this section, or that direction "
                      "from mesh.periodic",
                      patch->name, opposite_name);
  if (conditions_forbid_periodic(blocks, side))
    return case_error(blocks->settings.document, patch->condition->section, "type", error,
                      "the opposite boundary '%s' is periodic; make both periodic or neither",
                      opposite_name);
  if (patch->partner < 0 || patch->partner == opposite)
    return true;
  const MeshBoundary *partner = &blocks->patches[patch->partner];
  const MeshBoundary *culprit = patch->condition && patch->condition->partner ? patch : partner;
  return case_error(blocks->settings.document, culprit->condition->section, "partner", error,
                    "'%s' is not a shifted copy of '%s'; its partner must be '%s'", patch->name,
                    partner->name, opposite_name);
}

bool conditions_pair(Blocks *blocks, int lower, int upper, bool *periodic, Error *error) {
  const bool listed = *periodic;
  if (!listed && !asks_periodic(blocks, lower) && !asks_periodic(blocks, upper))
    return true;
  if (!check_side(blocks, lower, upper, listed, error) ||
      !check_side(blocks, upper, lower, listed, error))
    return false;
  *periodic = true;
  blocks_note_join(blocks, lower, upper, 0);
  return true;
}

// Collective. The middle of the first face of a patch that has one.
static void locate_patch(const Blocks *blocks, int patch, Point position) {
  for (LocalIndex block = 0; block < blocks->count; block++)
    for (int face = 0; face < FACES; face++)
      if (blocks->faces[block][face].boundary == patch) {
        List wanted = {0};
        LIST_ADD(&wanted, int64_t) = block;
        blocks_borrow(blocks, wanted);
        blocks_face_middle(blocks, block, face, position);
        return;
      }
}

static bool refuse_uncovered(const Blocks *blocks, int index, Error *error) {
  const MeshBoundary *patch = &blocks->patches[index];
  const long long count = patch->face_count;
  Point at = {0};
  locate_patch(blocks, index, at);
  if (patch->condition)
    return case_error(blocks->settings.document, patch->condition->section, "type", error,
                      "nothing pairs the face of '%s' at " POINT_FORMAT " with another; name the "
                      "boundary that is its shifted or rotated copy with 'partner = NAME', or "
                      "choose another type",
                      patch->name, POINT_VALUES(at));
  if (strcasecmp(patch->name, "default") == 0)
    return error_set(error, STATUS_INPUT,
                     "%s: boundary faces that are in no physical surface have no condition (%lld, "
                     "one at " POINT_FORMAT "); add a [boundary default] section with a type, or "
                     "put them into a Physical %s in Gmsh",
                     blocks->settings.path, count, POINT_VALUES(at),
                     blocks->dimensions == 2 ? "Curve" : "Surface");
  char *header = mesh_boundary_header(patch);
  error_record(error, STATUS_INPUT,
               "%s: boundary '%s' has no condition (it has a face at " POINT_FORMAT "); add a "
               "%s section with a type, or a [boundary default] section",
               blocks->settings.path, patch->name, POINT_VALUES(at), header);
  free(header);
  return false;
}

static bool complete_patch(Blocks *blocks, int index, Error *error) {
  MeshBoundary *patch = &blocks->patches[index];
  if (patch->face_count == 0 && patch->condition && !patch->joined)
    return case_error(blocks->settings.document, patch->condition->section, NULL, error,
                      "surface '%s' has no face on the boundary, so a condition would have no "
                      "effect; remove this section",
                      patch->name);
  if (patch->face_count == 0)
    return true;
  if (!patch->condition && patch->partner >= 0)
    patch->condition = blocks->patches[patch->partner].condition;
  if (!patch->condition)
    patch->condition = blocks->settings.fallback;
  if (!patch->condition || is_periodic(patch->condition))
    return refuse_uncovered(blocks, index, error);
  return true;
}

static void drop_empty_patches(Blocks *blocks) {
  int16_t *renumbered = NEW(int16_t, blocks->patch_count);
  int kept = 0;
  for (int patch = 0; patch < blocks->patch_count; patch++) {
    renumbered[patch] = (int16_t)kept;
    if (blocks->patches[patch].face_count > 0)
      blocks->patches[kept++] = blocks->patches[patch];
    else
      free(blocks->patches[patch].name);
  }
  blocks->patch_count = kept;
  for (LocalIndex block = 0; block < blocks->count; block++)
    for (MeshFace *face = blocks->faces[block]; face < blocks->faces[block] + FACES; face++)
      if (face->cell < 0)
        face->boundary = renumbered[face->boundary];
  free(renumbered);
}

static bool complete_patches(Blocks *blocks, Error *error) {
  for (LocalIndex block = 0; block < blocks->count; block++)
    for (int face = 0; face < FACES; face++)
      if (blocks->faces[block][face].cell < 0)
        blocks->patches[blocks->faces[block][face].boundary].face_count++;
  for (int patch = 0; blocks->settings.document && patch < blocks->patch_count; patch++)
    if (!complete_patch(blocks, patch, error))
      return false;
  drop_empty_patches(blocks);
  return true;
}

Blocks *conditions_finish(Blocks *blocks, Error *error) {
  if (error->status == STATUS_OK && axis_separate(blocks, error) && complete_patches(blocks, error))
    return blocks;
  blocks_destroy(blocks);
  return NULL;
}

// The first case's sections come first, and those that found no faces then need none now.
static bool find_conditions(const Blocks *blocks, const MeshSettings *settings,
                            const CaseBoundary **conditions, Error *error) {
  for (int i = 0; i < settings->boundary_count; i++) {
    const CaseBoundary *section = &settings->boundaries[i];
    const int patch = find_patch(blocks, section->name);
    const bool faceless = patch < 0 || blocks->patches[patch].axis;
    if (section == settings->fallback || (faceless && i < blocks->settings.boundary_count))
      continue;
    if (patch < 0)
      return refuse_unknown(blocks, section, NULL, section->name, error);
    if (conditions[patch] || blocks->patches[patch].axis)
      return case_error(settings->document, section->section, NULL, error,
                        "this boundary has its condition already");
    conditions[patch] = section;
  }
  return true;
}

bool mesh_rebind(Mesh *mesh, MeshSettings settings, Error *error) {
  Blocks *blocks = mesh->forest->blocks;
  SCOPED const CaseBoundary **conditions = NEW(const CaseBoundary *, blocks->patch_count);
  if (!find_conditions(blocks, &settings, conditions, error))
    return false;
  for (int i = 0; i < blocks->patch_count; i++) {
    const MeshBoundary *patch = &blocks->patches[i];
    if (!conditions[i])
      conditions[i] = patch->axis ? settings.axis : settings.fallback;
    if (conditions[i]->type != patch->condition->type)
      return case_error(settings.document, conditions[i]->section, "type", error,
                        "'%s' is of type %s, which only a restart can change", patch->name,
                        case_boundary_words[patch->condition->type]);
  }
  for (int i = 0; i < blocks->patch_count; i++)
    mesh->boundaries[i].condition = blocks->patches[i].condition = conditions[i];
  return true;
}
