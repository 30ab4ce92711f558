// Finds hanging and unmerged nodes. Either leaves exterior faces that lie inside the domain, and
// that a default condition would silently turn into walls.
#include "mesh/read/exterior.h"

enum { PROJECTION_STEPS = 6 };

// The distance at which two faces touch, relative to their cells' shortest edge. It is smaller
// for named faces, which may be the two sides of a thin body.
static const double UNNAMED_CONTACT = 1e-3;
static const double NAMED_CONTACT = 1e-6;

// Hanging nodes on a curved surface leave a gap, of up to this share of the smaller face's side.
static const double CURVED_CONTACT = 0.2;

// A point of the bilinear surface through a face's corners.
typedef struct {
  double xi[2];
  Point position;
  Point tangents[2];
} Foot;

static void evaluate(const Quad *quad, Foot *foot) {
  const Point *corners = quad->corners;
  for (int d = 0; d < 3; d++) {
    const double twist = (corners[3][d] - corners[2][d]) - (corners[1][d] - corners[0][d]);
    foot->tangents[0][d] = corners[1][d] - corners[0][d] + foot->xi[1] * twist;
    foot->tangents[1][d] = corners[2][d] - corners[0][d] + foot->xi[0] * twist;
    foot->position[d] = corners[0][d] + foot->xi[0] * (corners[1][d] - corners[0][d]) +
                        foot->xi[1] * foot->tangents[1][d];
  }
}

// The nearest point, by the Gauss-Newton method. It may lie outside the face, or not be finite.
static Foot project(const Quad *quad, const Point point) {
  Foot foot = {.xi = {0.5, 0.5}};
  evaluate(quad, &foot);
  for (int step = 0; step < PROJECTION_STEPS; step++) {
    Point miss, normal;
    point_subtract(point, foot.position, miss);
    point_cross(foot.tangents[0], foot.tangents[1], normal);
    const double square = point_dot(normal, normal);
    if (!(square > 0))
      break;
    foot.xi[0] += point_determinant(miss, foot.tangents[1], normal) / square;
    foot.xi[1] += point_determinant(foot.tangents[0], miss, normal) / square;
    evaluate(quad, &foot);
  }
  return foot;
}

// Not of unit length.
static void outward_normal(const Quad *quad, int face, Point normal) {
  Point diagonals[2];
  point_subtract(quad->corners[3], quad->corners[0], diagonals[0]);
  point_subtract(quad->corners[2], quad->corners[1], diagonals[1]);
  const bool right_handed = shape_face_is_right_handed(face);
  point_cross(diagonals[!right_handed], diagonals[right_handed], normal);
}

static bool face_each_other(const Quad quads[2], const ExteriorFace *const faces[2]) {
  Point a, b;
  outward_normal(&quads[0], faces[0]->face, a);
  outward_normal(&quads[1], faces[1]->face, b);
  return point_dot(a, b) < -0.8 * point_length(a) * point_length(b);
}

static int count_common_nodes(const ExteriorFace *const faces[2]) {
  int common = 0;
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++)
      common += faces[0]->key[i] == faces[1]->key[j];
  return common;
}

static bool have_same_corners(const Quad quads[2], double tolerance) {
  for (int i = 0; i < 4; i++) {
    double nearest = INFINITY;
    for (int j = 0; j < 4; j++)
      nearest = fmin(nearest, point_distance(quads[0].corners[i], quads[1].corners[j]));
    if (nearest > tolerance)
      return false;
  }
  return true;
}

// Tests the first face's centre against the second face.
static bool check_pair(const Exterior *exterior, const ExteriorFace *const faces[2],
                       const Quad quads[2], Error *error) {
  if (!face_each_other(quads, faces))
    return true;
  const Foot foot = project(&quads[1], quads[0].centre);
  const double off_centre = fmax(fabs(foot.xi[0] - 0.5), fabs(foot.xi[1] - 0.5));
  if (!(off_centre < 0.5))
    return true;
  const int unnamed = (exterior_behind(exterior, faces[0])->boundary == exterior->unnamed) +
                      (exterior_behind(exterior, faces[1])->boundary == exterior->unnamed);
  const double size = fmin(hexahedra_shortest_edge(exterior->cells, faces[0]->cell),
                           hexahedra_shortest_edge(exterior->cells, faces[1]->cell));
  const double contact = (unnamed ? UNNAMED_CONTACT : NAMED_CONTACT) * size;
  const bool curved = unnamed == 2 && off_centre < 0.4 &&
                      count_common_nodes(faces) == (exterior->cells->dimensions == 2 ? 4 : 1);
  if (!(point_distance(foot.position, quads[0].centre) <=
        (curved ? CURVED_CONTACT * fmin(quads[0].shortest, quads[1].shortest) : contact)))
    return true;
  if (!have_same_corners(quads, UNNAMED_CONTACT * size))
    return error_set(error, STATUS_INPUT,
                     "the mesh has hanging nodes: elements %lld and %lld touch at " POINT_FORMAT
                     " but do not share a whole face; Whorl needs a conforming mesh, so give "
                     "neighbouring volumes one common surface and the same divisions",
                     exterior_tag(exterior, faces[0]), exterior_tag(exterior, faces[1]),
                     POINT_VALUES(quads[0].centre));
  if (unnamed == 0)
    return true;
  return error_set(error, STATUS_INPUT,
                   "elements %lld and %lld touch at " POINT_FORMAT " but have separate nodes "
                   "there; merge them with 'Coherence Mesh;' in Gmsh, or for a thin wall put both "
                   "sides into a Physical Surface",
                   exterior_tag(exterior, faces[0]), exterior_tag(exterior, faces[1]),
                   POINT_VALUES(quads[0].centre));
}

static bool check_face(const Exterior *exterior, const ExteriorFace *face, List *found,
                       Error *error) {
  Quad quads[2] = {exterior_quad(exterior, face)};
  bounds_tree_find(&exterior->tree, quads[0].centre, found);
  for (size_t i = 0; i < found->count; i++) {
    const ExteriorFace *other = &exterior->faces[((const int32_t *)found->items)[i]];
    if (other->cell == face->cell || exterior_behind(exterior, other)->cell >= 0)
      continue;
    quads[1] = exterior_quad(exterior, other);
    if (!check_pair(exterior, (const ExteriorFace *[2]){face, other}, quads, error))
      return false;
  }
  return true;
}

bool exterior_check_conforming(const Exterior *exterior, Error *error) {
  List found = {0};
  bool conforming = true;
  for (int32_t i = 0; conforming && i < exterior->count; i++)
    if (exterior_behind(exterior, &exterior->faces[i])->cell < 0)
      conforming = check_face(exterior, &exterior->faces[i], &found, error);
  free(found.items);
  return conforming;
}
