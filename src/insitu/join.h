// Joins the cells of a sampled solution, so that a contour has no cracks at their faces.
// Nodes are numbered as in analysis/sample.h.
#ifndef WHORL_INSITU_JOIN_H
#define WHORL_INSITU_JOIN_H

#include "mesh/mesh.h"

typedef struct Joiner Joiner;

// The mesh must outlive it.
Joiner *joiner_create(const Mesh *mesh, int degree);
void joiner_destroy(Joiner *joiner);

// Collective. Where nodes of several cells meet, across ranks and periodic faces too, gives all of
// them the middle of the range of their values[nodes][components]. Unlike a mean, that does not
// depend on the order of the work, so any rank count gives the same bits.
void joiner_apply(const Joiner *joiner, int components, double *values);

// Fills first[nodes] with the first node of this rank that lies at the same place as each, among
// those that it reaches through faces. Takes the nodes' points[nodes][3].
void joiner_twins(const Joiner *joiner, const double *points, int32_t *first);

#endif
