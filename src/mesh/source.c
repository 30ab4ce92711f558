// Chooses between the generators and the Gmsh reader, and keeps a case within the index types.
#include <stdlib.h>

#include "base/comm.h"
#include "base/input.h"
#include "mesh/generate/generators.h"
#include "mesh/read/gmsh.h"

// So that the faces of a rank's cells can be counted in 32 bits.
enum { MAX_RANK_CELLS = 1 << 28 };

static MeshEstimate estimate_generated(const MeshSettings *settings) {
  const CaseMesh *mesh = &settings->mesh;
  MeshEstimate estimate = mesh->type == MESH_BOX ? box_estimate(mesh) : cylinder_estimate(mesh);
  estimate.dimensions = mesh->dimensions;
  return estimate;
}

static bool check_size(const MeshSettings *settings, MeshEstimate estimate, MPI_Comm comm,
                       Error *error) {
  int ranks;
  MPI_Comm_size(comm, &ranks);
  estimate.cells = ldexp(estimate.cells, estimate.dimensions * settings->mesh.refine);
  const char *counts_key = settings->mesh.type == MESH_BOX ? "cells" : NULL;
  if (estimate.root_cells > MAX_BLOCKS)
    return case_error(settings->document, "mesh", counts_key, error,
                      "%.3g cells are too many for an unrefined mesh; use counts that can all be "
                      "halved several times, or fewer cells",
                      estimate.root_cells);
  if (estimate.cells > (double)MAX_RANK_CELLS * ranks ||
      estimate.cells > ldexp(estimate.root_cells, estimate.dimensions * MAX_LEVEL))
    return case_error(settings->document, "mesh", settings->mesh.refine > 0 ? "refine" : counts_key,
                      error, "%.3g cells are too many for %d rank%s; use fewer cells or more ranks",
                      estimate.cells, ranks, ranks == 1 ? "" : "s");
  return true;
}

static MeshFile *read_file(const MeshSettings *settings, MPI_Comm comm, Error *error) {
  const char *path = settings->mesh.file;
  Error cause = {0};
  FILE *stream = comm_rank(comm) == 0 ? input_open(path, true, &cause) : NULL;
  if (!error_agree(&cause, comm)) {
    SCOPED char *message =
        memory_format("cannot read the mesh %s: %s; check its path", path, cause.message);
    if (settings->document)
      (void)case_error(settings->document, "mesh", "file", error, "%s", message);
    else
      error_record(error, STATUS_INPUT, "%s", message);
    return NULL;
  }
  MeshFile *file = gmsh_read(path, stream, comm, error);
  if (stream)
    fclose(stream);
  return file;
}

bool mesh_estimate(MeshSettings settings, MPI_Comm comm, MeshEstimate *estimate, MeshFile **file,
                   Error *error) {
  const bool generated = settings.mesh.type != MESH_GMSH;
  MeshFile *read = generated ? NULL : read_file(&settings, comm, error);
  if (!generated && !read)
    return false;
  *estimate = generated ? estimate_generated(&settings) : gmsh_estimate(read);
  if (file)
    *file = read;
  else
    mesh_file_destroy(read);
  estimate->cells = ldexp(estimate->cells, estimate->dimensions * settings.mesh.refine);
  estimate->curved = estimate->curved || blocks_are_mapped(&settings);
  estimate->degree =
      blocks_degree(&settings, generated ? settings.solution_degree : estimate->degree);
  return true;
}

Blocks *blocks_create(const MeshSettings *settings, MeshFile *file, MPI_Comm comm, Error *error) {
  if (settings->mesh.type == MESH_GMSH) {
    file = file ? file : read_file(settings, comm, error);
    if (file && check_size(settings, gmsh_estimate(file), comm, error))
      return gmsh_create(file, settings, error);
    mesh_file_destroy(file);
    return NULL;
  }
  if (!check_size(settings, estimate_generated(settings), comm, error))
    return NULL;
  return settings->mesh.type == MESH_BOX ? box_create(settings, error)
                                         : cylinder_create(settings, error);
}

Mesh *mesh_read(const char *path, MPI_Comm comm, Error *error) {
  const MeshSettings bare = {.mesh = {.type = MESH_GMSH, .file = (char *)path}};
  Blocks *blocks = blocks_create(&bare, NULL, comm, error);
  Mesh *mesh = blocks ? mesh_from_blocks(blocks, comm, error) : NULL;
  if (blocks && !mesh)
    error_prefix(error, "%s: ", path);
  return mesh;
}
