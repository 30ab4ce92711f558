// Facts about a mesh, for reports and for checks before a run.
#ifndef WHORL_MESH_SURVEY_H
#define WHORL_MESH_SURVEY_H

#include "mesh/mesh.h"

typedef struct {
  double cells;      // after refinement; a real number, because it may exceed any integer type
  double root_cells; // of the unrefined mesh, which every rank holds
  bool curved;       // whether cells may be curved; any map counts as curving them
  int degree;        // of the geometry
  int dimensions;
} MeshEstimate;

// A Gmsh file that has been read, and shared out among the ranks.
typedef struct MeshFile MeshFile;
void mesh_file_destroy(MeshFile *file);

// Collective. What mesh_create would build, at a cost that does not grow with a generator's cell
// counts or with refinement. A Gmsh file is read, which may fail, and kept if `file` is not NULL.
bool mesh_estimate(MeshSettings settings, MPI_Comm comm, MeshEstimate *estimate, MeshFile **file,
                   Error *error);

// Collective. Like mesh_create, but takes over what mesh_estimate has kept, which may be NULL.
Mesh *mesh_create_from(MeshSettings settings, MeshFile *file, MPI_Comm comm, Error *error);

typedef struct {
  GlobalIndex kind_counts[CELL_CURVED + 1]; // of boxes, other affine cells, and all the rest
  double volume; // per unit of depth in a plane, or of the whole revolution; so are the areas
  // The least ratio of a cell's smallest Jacobian determinant to its largest: 1 if all are affine.
  double worst_jacobian;
  double worst_jacobian_at[3]; // the centre of that cell
  // The greatest ratio of a cell's longest axis to its shortest.
  double worst_aspect;
  double worst_aspect_at[3];
  double *areas; // [boundary_count] in the order of Mesh.boundaries; release with free()
} MeshQuality;

// Collective, with the same result on all ranks.
MeshQuality mesh_quality(const Mesh *mesh);

// What the mesh's file asks for and does not get, for the user. NULL after the last one.
const char *mesh_warning(const Mesh *mesh, int index);

// Collective. Tells meshes apart by their cells' order, neighbours and positions, the last to about
// a millionth of the domain. The rank count, degrees and boundary conditions do not enter.
uint64_t mesh_fingerprint(const Mesh *mesh);

typedef struct {
  int cells[3]; // after refinement
  double lower[3];
  double upper[3];
} MeshBox;

// Whether the mesh is a box with no map that is periodic in all its directions. Fills box if so.
bool mesh_is_periodic_box(const Mesh *mesh, MeshBox *box);

#endif
