// Matches the faces of a file's cells by their corner nodes.
#include "mesh/read/exterior.h"

static void sort_key(int32_t key[4]) {
  for (int i = 1; i < 4; i++)
    for (int j = i; j > 0 && key[j] < key[j - 1]; j--) {
      const int32_t node = key[j];
      key[j] = key[j - 1];
      key[j - 1] = node;
    }
}

static int compare_keys(const void *a, const void *b) {
  const int32_t *left = ((const ExteriorFace *)a)->key;
  const int32_t *right = ((const ExteriorFace *)b)->key;
  for (int i = 0; i < 4; i++)
    if (left[i] != right[i])
      return left[i] < right[i] ? -1 : 1;
  return 0;
}

ExteriorFace *exterior_lookup(const Exterior *exterior, const int32_t nodes[4]) {
  ExteriorFace wanted = {.key = {nodes[0], nodes[1], nodes[2], nodes[3]}};
  sort_key(wanted.key);
  return bsearch(&wanted, exterior->faces, exterior->count, sizeof wanted, compare_keys);
}

Quad exterior_quad(const Exterior *exterior, const ExteriorFace *face) {
  Quad quad = {0};
  for (int corner = 0; corner < 4; corner++) {
    const int32_t node = hexahedra_face_corner(exterior->cells, face->cell, face->face, corner);
    for (int d = 0; d < 3; d++) {
      quad.corners[corner][d] = exterior->cells->points[node].position[d];
      quad.centre[d] += quad.corners[corner][d] / 4;
    }
  }
  for (int corner = 0; exterior->cells->dimensions == 2 && corner < 4; corner++)
    quad.corners[corner][2] =
        (corner < 2 ? -0.5 : 0.5) *
        hypot(quad.corners[1][0] - quad.corners[0][0], quad.corners[1][1] - quad.corners[0][1]);
  quad.shortest = INFINITY;
  for (int corner = 0; corner < 4; corner += 3)
    for (int next = 1; next < 3; next++)
      quad.shortest = fmin(quad.shortest, point_distance(quad.corners[corner], quad.corners[next]));
  return quad;
}

// -1 if the same four nodes go round the two faces in different orders.
static int find_orientation(const Hexahedra *cells, const ExteriorFace *own,
                            const ExteriorFace *other) {
  for (int orientation = 0; orientation < ORIENTATIONS; orientation++) {
    bool fits = true;
    for (int corner = 0; fits && corner < 4; corner++)
      fits = hexahedra_face_corner(cells, own->cell, own->face, corner) ==
             hexahedra_face_corner(cells, other->cell, other->face,
                                   mesh_face_point(orientation, 2, corner % 2, corner / 2));
    if (fits)
      return orientation;
  }
  return -1;
}

bool exterior_refuse_pair(const Exterior *exterior, const ExteriorFace pair[2], const char *what,
                          Error *error) {
  const Quad quad = exterior_quad(exterior, &pair[0]);
  return error_set(error, STATUS_INPUT,
                   "at their face at " POINT_FORMAT ", elements %lld and %lld %s",
                   POINT_VALUES(quad.centre), exterior_tag(exterior, &pair[0]),
                   exterior_tag(exterior, &pair[1]), what);
}

static bool join_pair(Exterior *exterior, const ExteriorFace pair[2], Error *error) {

  const int orientation = find_orientation(exterior->cells, &pair[0], &pair[1]);
  const MeshFace behind = {pair[1].cell, -1, (uint8_t)pair[1].face, orientation & 7, 0};
  if (orientation < 0 || !shape_faces_meet(pair[0].face, behind))
    return exterior_refuse_pair(
        exterior, pair,
        "overlap: the mesh is tangled, with one of them turned inside out; mesh "
        "that region again",
        error);
  blocks_join(exterior->blocks, pair[0].cell, pair[0].face, behind, false);
  return true;
}

bool exterior_connect(Exterior *exterior, Error *error) {
  const int sides = 2 * exterior->cells->dimensions;
  const int32_t all = sides * exterior->cells->count;
  ExteriorFace *faces = exterior->faces = NEW(ExteriorFace, all);
  for (int32_t i = 0; i < all; i++) {
    faces[i].cell = i / sides;
    faces[i].face = i % sides;
    for (int corner = 0; corner < 4; corner++)
      faces[i].key[corner] = hexahedra_face_corner(exterior->cells, i / sides, i % sides, corner);
    sort_key(faces[i].key);
  }
  qsort(faces, all, sizeof *faces, compare_keys);
  for (int32_t i = 0; i < all; i++) {
    if (i + 2 < all && compare_keys(&faces[i], &faces[i + 2]) == 0)
      return exterior_refuse_pair(
          exterior, &faces[i],
          "meet a third, so cells overlap; remove the volume that is meshed twice", error);
    if (i + 1 == all || compare_keys(&faces[i], &faces[i + 1]) != 0)
      faces[exterior->count++] = faces[i];
    else if (!join_pair(exterior, &faces[i++], error))
      return false;
  }
  exterior->faces = memory_resize(faces, exterior->count, sizeof *faces);
  return true;
}

void exterior_index(Exterior *exterior) {
  Bounds *boxes = NEW(Bounds, exterior->count);
  for (int32_t i = 0; i < exterior->count; i++) {
    const Quad quad = exterior_quad(exterior, &exterior->faces[i]);
    boxes[i] = bounds_empty();
    for (int corner = 0; corner < 4; corner++)
      bounds_include(&boxes[i], quad.corners[corner]);
    for (int d = 0; d < 3; d++) {
      boxes[i].lower[d] -= quad.shortest / 4;
      boxes[i].upper[d] += quad.shortest / 4;
    }
  }
  exterior->tree =
      bounds_tree_create(exterior->count, boxes, bisection_order(exterior->count, boxes));
  free(boxes);
}

void exterior_destroy(Exterior *exterior) {
  free(exterior->groups.items);
  free(exterior->faces);
  free(exterior->tree.order);
  free(exterior->tree.boxes);
}
