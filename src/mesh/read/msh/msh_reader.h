// Rank 0's pass through a Gmsh file. It hands on nodes and cells as they come, and keeps the rest.
#ifndef WHORL_MESH_READ_MSH_MSH_READER_H
#define WHORL_MESH_READ_MSH_MSH_READER_H

#include "mesh/read/msh/msh.h"

// Those lists of an Msh that concern the entities of one dimension.
typedef struct {
  List quads, surfaces, members, names;
} MshFacets;

// Only the last element tells whether the mesh is plane, so the reader provides for both.
typedef struct {
  Msh *msh;
  MshFacets facets[3]; // by dimension
  List links;          // of all dimensions
  Error plane_error;   // one that counts only in a plane mesh
  List batch;          // of int64_t: what has yet to be handed on
} MshReader;

// Fills all of reader->msh but its nodes and cells. `path` is for messages.
void msh_parse(const char *path, FILE *stream, MshReader *reader, Error *error);

// The contents of two sections.
void msh_read_nodes(Scanner *scanner, MshReader *reader);
void msh_read_elements(Scanner *scanner, MshReader *reader);

void msh_hand_on_node(MshReader *reader, MshNode node);
void msh_hand_on_cell(MshReader *reader, ElementType type, int64_t tag, const int64_t *nodes);

#endif
