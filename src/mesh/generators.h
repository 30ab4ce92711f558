// The meshes that Whorl makes itself. The counts must have passed the limits of blocks.h.
#ifndef WHORL_MESH_GENERATORS_H
#define WHORL_MESH_GENERATORS_H

#include "mesh/blocks.h"

// The cell counts before mesh.refine. The rest of the estimate is left to the caller.
MeshEstimate box_estimate(const CaseMesh *mesh);
MeshEstimate cylinder_estimate(const CaseMesh *mesh);

// NULL on failure.
Blocks *box_create(const Case *setup, Error *error);
Blocks *cylinder_create(const Case *setup, Error *error);

#endif
