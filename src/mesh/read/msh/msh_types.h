// Gmsh's element types, as its reference manual numbers them.
#ifndef WHORL_MESH_READ_MSH_MSH_TYPES_H
#define WHORL_MESH_READ_MSH_MSH_TYPES_H

// Those from FAMILY_HEXAHEDRON on have a volume.
typedef enum {
  FAMILY_UNKNOWN,
  FAMILY_POINT,
  FAMILY_LINE,
  FAMILY_TRIANGLE,
  FAMILY_QUADRANGLE,
  FAMILY_HEXAHEDRON,
  FAMILY_TETRAHEDRON,
  FAMILY_PRISM,
  FAMILY_PYRAMID,
  FAMILY_COUNT
} Family;

enum { MAX_ELEMENT_ORDER = 9, MAX_ELEMENT_NODES = 1000 };

typedef struct {
  Family family;
  int nodes; // which may lie on its edges only
  int order;
} ElementType;

ElementType msh_element_type(int number);

static inline int msh_family_dimensions(Family family) {
  return family >= FAMILY_HEXAHEDRON ? 3 : family >= FAMILY_TRIANGLE ? 2 : family == FAMILY_LINE;
}

// Of an element of this family and order with all its nodes.
int msh_node_count(Family family, int order);

// Fills places[msh_node_count]: where each of Gmsh's nodes lies among the (order + 1)^3 points of
// the unit cube. The corners come first, then the nodes on edges. Not for pyramids.
void msh_node_places(Family family, int order, int *places);

#endif
