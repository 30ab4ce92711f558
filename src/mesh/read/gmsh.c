#include "mesh/read/gmsh.h"

#include "mesh/conditions.h"
#include "mesh/read/seams.h"

struct MeshFile {
  char *path;
  Msh msh;
  Hexahedra *cells;
};

// Passes on a step's result, and puts the file's name before its message if it failed.
static bool in_file(bool success, const MeshFile *file, Error *error) {
  if (!success)
    error_prefix(error, "%s: ", file->path);
  return success;
}

MeshFile *gmsh_read(const char *path, FILE *stream, MPI_Comm comm, Error *error) {
  MeshFile *file = NEW(MeshFile, 1);
  file->path = memory_format("%s", path);
  if (msh_read(path, stream, comm, &file->msh, error)) {
    file->cells = hexahedra_create(&file->msh, error);
    if (in_file(file->cells != NULL, file, error))
      return file;
  }
  mesh_file_destroy(file);
  return NULL;
}

void mesh_file_destroy(MeshFile *file) {
  if (!file)
    return;
  hexahedra_destroy(file->cells);
  msh_destroy(&file->msh);
  free(file->path);
  free(file);
}

MeshEstimate gmsh_estimate(const MeshFile *file) {
  const Hexahedra *cells = file->cells;
  return (MeshEstimate){.cells = cells->count,
                        .root_cells = cells->count,
                        .curved = cells->curved,
                        .degree = cells->nodes->n - 1,
                        .dimensions = cells->dimensions};
}

// Format 2.2 has one place for an element's group, and Gmsh's "save all" leaves it empty.
static bool check_groups(const MeshFile *file, const Msh *msh, Blocks *blocks, Error *error) {
  static const char CAUSE[] =
      "no face is in a physical surface. In format 2.2, Gmsh's -save_all or Mesh.SaveAll takes "
      "all elements out of their groups; save without it, or in format 4.1";
  bool lost = msh->major_version == 2 && msh->quads.count > 0;
  for (size_t i = 0; lost && i < msh->quads.count; i++)
    lost = ((const MshQuad *)msh->quads.items)[i].physical == 0;
  const MeshSettings *settings = &blocks->settings;
  for (int i = 0; lost && i < settings->boundary_count; i++)
    if (&settings->boundaries[i] != settings->fallback)
      return case_error(settings->document, settings->boundaries[i].section, NULL, error,
                        "in %s, %s", file->path, CAUSE);
  if (lost && msh->names.count > 0)
    APPEND(blocks->warnings, blocks->warning_count) = memory_format("%s", CAUSE);
  return true;
}

// Such a file holds no trace of the links that Gmsh left out.
static void warn_of_unsaved_faces(const Msh *msh, const Exterior *exterior) {
  for (int32_t i = 0; msh->major_version == 2 && i < exterior->count; i++) {
    const ExteriorFace *face = &exterior->faces[i];
    if (face->entity != 0 || exterior_behind(exterior, face)->boundary != exterior->unnamed)
      continue;
    const Quad quad = exterior_quad(exterior, face);
    APPEND(exterior->blocks->warnings, exterior->blocks->warning_count) =
        memory_format("faces in no physical surface, such as the one at " POINT_FORMAT
                      ", are the boundary 'default', even if they were periodic in Gmsh: "
                      "format 2.2 keeps no link for them. Put them into a Physical "
                      "%s, or save in format 4.1",
                      POINT_VALUES(quad.centre), msh->dimensions == 2 ? "Curve" : "Surface");
    return;
  }
}

static void connect_blocks(const MeshFile *file, const Msh *msh, Exterior *exterior, Error *error) {
  Blocks *blocks = exterior->blocks;
  if (!in_file(exterior_connect(exterior, error) && seams_close(exterior, error) &&
                   exterior_add_patches(exterior, msh, error),
               file, error) ||
      !check_groups(file, msh, blocks, error) || !conditions_attach(blocks, error))
    return;
  exterior_index(exterior);
  const bool sound = exterior_assign_patches(exterior, msh, error) &&
                     exterior_join_periodic(exterior, msh, error) &&
                     exterior_check_conforming(exterior, error);
  if (!in_file(sound, file, error))
    return;
  warn_of_unsaved_faces(msh, exterior);
  for (int i = 0; i < blocks->warning_count; i++) {
    char *bare = blocks->warnings[i];
    blocks->warnings[i] = memory_format("%s: %s", file->path, bare);
    free(bare);
  }
}

Blocks *gmsh_create(MeshFile *file, const MeshSettings *settings, Error *error) {
  Hexahedra *cells = file->cells;
  Blocks *blocks = blocks_new(settings, cells->dimensions, cells->count, 0, cells->nodes->n - 1);
  blocks->comm = file->msh.comm;
  Exterior exterior = {.cells = cells, .blocks = blocks};
  connect_blocks(file, &file->msh, &exterior, error);
  exterior_destroy(&exterior);
  blocks->layout = cell_nodes_layout(cells->nodes);
  cells->nodes = NULL;
  mesh_file_destroy(file);
  return conditions_finish(blocks, error);
}
