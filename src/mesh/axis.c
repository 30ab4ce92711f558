#include "mesh/axis.h"

#include "base/memory.h"

// Of the largest radius.
static const double ROUND_OFF = 1e-10;

enum { SAMPLES = 5 };

// The least and the largest radius on a face.
static void measure_face(const Blocks *blocks, LocalIndex block, int face, double radii[2]) {
  radii[0] = INFINITY;
  radii[1] = -INFINITY;
  for (int i = 0; i < SAMPLES; i++) {
    Point xi = {0}, position;
    xi[face / 2] = face % 2;
    xi[1 - face / 2] = i / (SAMPLES - 1.0);
    blocks_point(blocks, block, xi, position);
    radii[0] = fmin(radii[0], position[1]);
    radii[1] = fmax(radii[1], position[1]);
  }
}

static bool check_face(const Blocks *blocks, LocalIndex block, int face, double least,
                       double tolerance, Error *error) {
  const MeshFace behind = blocks->faces[block][face];
  Point own, other;
  blocks_face_middle(blocks, block, face, own);
  if (least < -tolerance)
    return case_error(blocks->settings.document, "flow", "axisymmetric", error,
                      "y is the radius, but the mesh reaches y = %g near x = %g. Mesh only the "
                      "half with y >= 0",
                      least, own[0]);
  if (behind.cell < 0)
    return true;
  blocks_face_middle(blocks, behind.cell, behind.face, other);
  return (!behind.turn && fabs(own[1] - other[1]) <= tolerance) ||
         case_error(blocks->settings.document, "flow", "axisymmetric", error,
                    "the face at " POINT_FORMAT " is periodic with the one at " POINT_FORMAT
                    ", but an axisymmetric flow can be periodic along x only",
                    POINT_VALUES(own), POINT_VALUES(other));
}

// A section that calls the axis a slip wall is right, and any other would have no effect.
static bool release_sections(Blocks *blocks, int (*counts)[2], Error *error) {
  for (int patch = 0; patch < blocks->patch_count; patch++) {
    const CaseBoundary *section = blocks->patches[patch].condition;
    if (!section || counts[patch][false] > 0 || counts[patch][true] == 0)
      continue;
    if (section->type != BOUNDARY_SLIP || section->forces || section->torque)
      return case_error(blocks->settings.document, section->section, NULL, error,
                        "'%s' lies on the axis, which takes no condition; remove this section",
                        blocks->patches[patch].name);
    blocks->patches[patch].condition = NULL;
  }
  return true;
}

static bool is_outer(const Blocks *blocks, LocalIndex block, int face) {
  return blocks->faces[block][face].cell < 0 || blocks->periodic[block] >> face & 1;
}

static void borrow_outer_blocks(const Blocks *blocks) {
  List wanted = {0};
  for (LocalIndex block = 0; block < blocks->count; block++)
    for (int face = 0; face < 4; face++)
      if (is_outer(blocks, block, face))
        LIST_ADD(&wanted, int64_t) = block;
  blocks_borrow(blocks, wanted);
}

bool axis_separate(Blocks *blocks, Error *error) {
  if (!blocks->settings.axis)
    return true;
  borrow_outer_blocks(blocks);
  Point magnitudes;
  blocks_magnitudes(blocks, magnitudes);
  const double tolerance = ROUND_OFF * magnitudes[1];
  const int axis = blocks_add_patch(blocks, "axis", 0);
  // Of each patch's faces, by whether they lie on the axis.
  SCOPED int(*counts)[2] = memory_new(blocks->patch_count, sizeof *counts);
  for (LocalIndex block = 0; block < blocks->count; block++)
    for (int face = 0; face < 4; face++) {
      MeshFace *behind = &blocks->faces[block][face];
      if (!is_outer(blocks, block, face))
        continue;
      double radii[2];
      measure_face(blocks, block, face, radii);
      if (!check_face(blocks, block, face, radii[0], tolerance, error))
        return false;
      if (behind->cell < 0)
        counts[behind->boundary][radii[1] <= tolerance]++;
      if (behind->cell < 0 && radii[1] <= tolerance)
        behind->boundary = (int16_t)axis;
    }
  blocks->patches[axis].axis = true;
  blocks->patches[axis].joined = true; // so that it may stay empty
  blocks->patches[axis].condition = blocks->settings.axis;
  return release_sections(blocks, counts, error);
}
