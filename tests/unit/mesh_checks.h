// Properties that every mesh must have. All checks are collective.
#ifndef WHORL_TESTS_MESH_CHECKS_H
#define WHORL_TESTS_MESH_CHECKS_H

#include "mesh/mesh.h"

// The case of these lines of [mesh], which further sections may follow, at degree 3.
struct Case *mesh_case(const char *format, ...) __attribute__((format(printf, 1, 2)));

// The mesh of a case. An error fails the test.
Mesh *mesh_expect(const struct Case *setup);

// That the case's mesh is refused with this text in the message. Destroys the case.
void mesh_expect_refusal(struct Case *setup, const char *text);

// That the ranks share all cells, that ghosts and boundaries are what they claim, and that each
// face's points are its neighbour's, up to multiples of the periods. A period may be 0.
void mesh_check_faces(const Mesh *mesh, const double periods[3]);

// That there are `expected` nodes, each at one position up to the periods, and that sums are right.
void mesh_check_numbering(const Mesh *mesh, const double periods[3], GlobalIndex expected);

double mesh_volume(const Mesh *mesh);

// The area of the boundary of this name, which must exist.
double mesh_area(const Mesh *mesh, const char *name);

#endif
