// Blocks from a Gmsh file. All functions but the last are collective.
#ifndef WHORL_MESH_READ_GMSH_H
#define WHORL_MESH_READ_GMSH_H

#include <stdio.h>

#include "mesh/blocks.h"

// Rank 0 reads its stream once, for all. `path` is for messages. NULL on failure.
MeshFile *gmsh_read(const char *path, FILE *stream, MPI_Comm comm, Error *error);

// Takes over the file. NULL on failure.
Blocks *gmsh_create(MeshFile *file, const MeshSettings *settings, Error *error);

// Before mesh.refine, and with the file's own degree.
MeshEstimate gmsh_estimate(const MeshFile *file);

#endif
