#include "app/models.h"

#include "compressible/compressible.h"

Solver *incompressible_create(const Case *setup, const Space *space, Error *error);
double incompressible_bytes_per_node(const Case *setup, bool curved);

const ModelMethods models[] = {
    [MODEL_INCOMPRESSIBLE] = {incompressible_create, incompressible_bytes_per_node},
    [MODEL_COMPRESSIBLE] = {compressible_create, compressible_bytes_per_node},
};
