#include "mesh/read/msh/msh_types.h"

#include <stdbool.h>

enum { ORDERS = 10 };

// Each family's type numbers by order, from 1: those with all nodes, and those with nodes on their
// edges only.
static const short TYPES[FAMILY_COUNT][2][ORDERS] = {
    [FAMILY_POINT] = {{15}},
    [FAMILY_LINE] = {{1, 8, 26, 27, 28, 62, 63, 64, 65, 66}},
    [FAMILY_TRIANGLE] = {{2, 9, 21, 23, 25, 42, 43, 44, 45, 46},
                         {0, 0, 20, 22, 24, 52, 53, 54, 55, 56}},
    [FAMILY_QUADRANGLE] = {{3, 10, 36, 37, 38, 47, 48, 49, 50, 51},
                           {0, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
    [FAMILY_HEXAHEDRON] = {{5, 12, 92, 93, 94, 95, 96, 97, 98},
                           {0, 17, 99, 100, 101, 102, 103, 104, 105}},
    [FAMILY_TETRAHEDRON] = {{4, 11, 29, 30, 31, 71, 72, 73, 74, 75},
                            {0, 0, 137, 32, 33, 79, 80, 81, 82, 83}},
    [FAMILY_PRISM] = {{6, 13, 90, 91, 106, 107, 108, 109, 110},
                      {0, 18, 111, 112, 113, 114, 115, 116, 117}},
    [FAMILY_PYRAMID] = {{7, 14, 118, 119, 120, 121, 122, 123, 124},
                        {0, 19, 125, 126, 127, 128, 129, 130, 131}}};

// With n nodes along an edge.
static int count_nodes(Family family, int n, bool edges_only) {
  const int triangle = n * (n + 1) / 2, inner = n - 2;
  const int counts[FAMILY_COUNT][2] = {
      [FAMILY_POINT] = {1},
      [FAMILY_LINE] = {n},
      [FAMILY_TRIANGLE] = {triangle, 3 + 3 * inner},
      [FAMILY_QUADRANGLE] = {n * n, 4 + 4 * inner},
      [FAMILY_HEXAHEDRON] = {n * n * n, 8 + 12 * inner},
      [FAMILY_TETRAHEDRON] = {triangle * (n + 2) / 3, 4 + 6 * inner},
      [FAMILY_PRISM] = {triangle * n, 6 + 9 * inner},
      [FAMILY_PYRAMID] = {triangle * (2 * n + 1) / 3, 5 + 8 * inner}};
  return counts[family][edges_only];
}

ElementType msh_element_type(int number) {
  for (Family family = FAMILY_POINT; number > 0 && family < FAMILY_COUNT; family++)
    for (int i = 0; i < 2 * ORDERS; i++)
      if (TYPES[family][i / ORDERS][i % ORDERS] == number)
        return (ElementType){family, count_nodes(family, i % ORDERS + 2, i >= ORDERS),
                             i % ORDERS + 1};
  return (ElementType){FAMILY_UNKNOWN, 0, 0};
}

int msh_node_count(Family family, int order) {
  return count_nodes(family, order + 1, false);
}

// Gmsh lists the corners, the inner nodes of each edge from its first end, those of each face as a
// smaller face, and last the inner nodes as a smaller element. Each function below
// returns the end of what it appended.

static int *append_edge(int *places, int from, int to, int order) {
  for (int i = 1; i < order; i++)
    *places++ = from + (to - from) / order * i;
  return places;
}

// The nodes inside a quadrangle that starts at `origin`, with steps u and v between nodes.
static int *append_face(int *places, int origin, int u, int v, int order) {
  for (order -= 2, origin += u + v; order > 0; order -= 2, origin += u + v) {
    const int corners[4] = {origin, origin + order * u, origin + order * (u + v),
                            origin + order * v};
    for (int corner = 0; corner < 4; corner++)
      *places++ = corners[corner];
    for (int edge = 0; edge < 4; edge++)
      places = append_edge(places, corners[edge], corners[(edge + 1) % 4], order);
  }
  if (order == 0)
    *places++ = origin;
  return places;
}

// The same for a triangle.
static int *append_triangle(int *places, int origin, int u, int v, int order) {
  for (order -= 3, origin += u + v; order > 0; order -= 3, origin += u + v) {
    const int corners[3] = {origin, origin + order * u, origin + order * v};
    for (int corner = 0; corner < 3; corner++)
      *places++ = corners[corner];
    for (int edge = 0; edge < 3; edge++)
      places = append_edge(places, corners[edge], corners[(edge + 1) % 3], order);
  }
  if (order == 0)
    *places++ = origin;
  return places;
}

typedef struct {
  int corner_count, edge_count, triangle_count, face_count;
  int corners[8]; // bit d is the coordinate d
  int edges[12][2];
  int faces[6][3]; // the first corner and the two next to it; triangles come first
} Solid;

// clang-format off
static const Solid SOLIDS[FAMILY_COUNT] = {
  [FAMILY_HEXAHEDRON] = {8, 12, 0, 6, {0, 1, 3, 2, 4, 5, 7, 6},
    {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}},
    {{0, 3, 1}, {0, 1, 4}, {0, 4, 3}, {1, 2, 5}, {2, 3, 6}, {4, 5, 7}}},
  [FAMILY_TETRAHEDRON] = {4, 6, 4, 4, {0, 1, 2, 4},
    {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
    {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {3, 1, 2}}},
  [FAMILY_PRISM] = {6, 9, 2, 5, {0, 1, 2, 4, 5, 6},
    {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
    {{0, 2, 1}, {3, 4, 5}, {0, 1, 3}, {0, 3, 2}, {1, 2, 4}}}};
// clang-format on

// The nodes on the surface of a solid, in a cell with n points per direction.
static int *append_shell(int *places, const Solid *solid, int origin, int n, int order) {
  const int *corners = places;
  for (const int *bits = solid->corners; bits < solid->corners + solid->corner_count; bits++)
    *places++ = origin + order * (*bits % 2 + n * (*bits / 2 % 2 + n * (*bits / 4)));
  for (int edge = 0; edge < solid->edge_count; edge++)
    places =
        append_edge(places, corners[solid->edges[edge][0]], corners[solid->edges[edge][1]], order);
  for (int face = 0; face < solid->face_count; face++) {
    const int *three = solid->faces[face], first = corners[three[0]];
    places = (face < solid->triangle_count ? append_triangle : append_face)(
        places, first, (corners[three[1]] - first) / order, (corners[three[2]] - first) / order,
        order);
  }
  return places;
}

// Over each inner node of the triangle stands a line, which has its ends first.
static void append_prism_body(int *places, int n, int order) {
  int base[MAX_ELEMENT_NODES];
  const int *end = append_triangle(base, 0, 1, n, order);
  for (const int *foot = base; foot < end; foot++) {
    const int lowest = *places++ = *foot + n * n, highest = *places++ = *foot + (order - 1) * n * n;
    places = append_edge(places, lowest, highest, order - 2);
  }
}

void msh_node_places(Family family, int order, int *places) {
  const int n = order + 1;
  if (family == FAMILY_TRIANGLE) {
    append_triangle(places, -1 - n, 1, n, order + 3);
  } else if (family == FAMILY_QUADRANGLE) {
    append_face(places, -1 - n, 1, n, order + 2);
  } else if (family == FAMILY_PRISM) {
    append_prism_body(append_shell(places, &SOLIDS[family], 0, n, order), n, order);
  } else {
    int origin = 0;
    for (; order > 0; order -= family == FAMILY_HEXAHEDRON ? 2 : 4, origin += 1 + n + n * n)
      places = append_shell(places, &SOLIDS[family], origin, n, order);
    if (order == 0)
      *places = origin;
  }
}
