// The shape functions of Gmsh's elements. Each is a product of simplices: a quadrangle of two
// lines, a prism of a triangle and a line. A place in it is their barycentric coordinates in turn.
#ifndef WHORL_MESH_READ_ELEMENT_H
#define WHORL_MESH_READ_ELEMENT_H

#include <stdbool.h>

#include "mesh/read/msh/msh_types.h"

enum { BARYCENTRICS = 6, MAX_ELEMENT_CORNERS = 8 };

typedef struct {
  ElementType type;
  int corner_count;
  int factors[BARYCENTRICS]; // the simplex that each coordinate belongs to; -1 beyond the last
  // Each node's coordinates times the order, also for those that the element leaves out.
  signed char steps[MAX_ELEMENT_NODES][BARYCENTRICS];
} ElementShape;

// For a cell's type other than a pyramid. The caller frees it.
ElementShape *element_shape(ElementType type);

// Fills weights[type.nodes], which blend the nodes into the position at a place. An element with
// nodes on its edges only is the transfinite blend of those edges.
void element_weights(const ElementShape *shape, const double place[BARYCENTRICS], double *weights);

#endif
