// Reads any bytes as a Gmsh file, both bare and with a case, and uses whatever mesh comes of them.
#include <sanitizer/lsan_interface.h>
#include <stdlib.h>
#include <string.h>

#include "case/case.h"
#include "mesh/forest/numbering.h"
#include "mesh/read/gmsh.h"

static const char CASE[] = "[mesh]\ntype = gmsh\nfile = fuzz.msh\nrefine = 1\ndegree = 2\n"
                           "[flow]\nviscosity = 1\n[time]\nend = 1\n"
                           "[boundary 1]\ntype = periodic\npartner = 2\n"
                           "[boundary default]\ntype = wall\n";

static Case *setup;

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  // MPI never releases all that it takes at the start.
  __lsan_disable();
  MPI_Init(argc, argv);
  __lsan_enable();
  setup = case_parse("fuzz.ini", CASE, strlen(CASE), NULL, &(Error){0});
  if (!setup)
    abort();
  return 0;
}

static void read_and_use(const uint8_t *data, size_t size, MeshSettings settings) {
  Error error = {0};
  FILE *stream = fmemopen((void *)data, size, "rb");
  MeshFile *file = gmsh_read("fuzz.msh", stream, MPI_COMM_SELF, &error);
  fclose(stream);
  Blocks *blocks = file ? gmsh_create(file, &settings, &error) : NULL;
  Mesh *mesh = blocks ? mesh_from_blocks(blocks, MPI_COMM_SELF, &error) : NULL;
  if (error.status != (mesh ? STATUS_OK : STATUS_INPUT))
    abort();
  if (!mesh)
    return;
  const MeshQuality quality = mesh_quality(mesh);
  if (!(quality.volume > 0))
    abort();
  free(quality.areas);
  numbering_destroy(numbering_create(mesh, 2));
  mesh_destroy(mesh);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  read_and_use(data, size, (MeshSettings){0});
  read_and_use(data, size, case_mesh(setup));
  return 0;
}
