// The Gmsh reader, on files that Gmsh writes during the test.
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/input.h"
#include "base/memory.h"
#include "mesh/read/gmsh.h"
#include "mesh/read/msh/msh_types.h"
#include "mesh_checks.h"
#include "unit.h"

// A quarter of a ring with radii 1 and 2, in 1 x 2 cells, extruded to a height of 1.
#define SECTOR                                                                                     \
  "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};\n"                            \
  "Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};\n"                                                  \
  "Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};\n"            \
  "Curve Loop(1) = {1:4}; Plane Surface(1) = {1};\n"                                               \
  "Transfinite Curve{1, 3} = 2; Transfinite Curve{2, 4} = 3;\n"                                    \
  "Transfinite Surface{1}; Recombine Surface{1};\n"                                                \
  "s[] = Extrude {0, 0, 1} {Surface{1}; Layers{1}; Recombine;};\n"                                 \
  "Physical Surface(\"outer wall\", 7) = {s[3]}; Physical Surface(8) = {s[5]};\n"                  \
  "Physical Surface(\"floor\") = {1}; Physical Surface(\"lid\") = {s[0]};\n"                       \
  "Physical Volume(1) = {s[1]}; Physical Volume(2) = {s[1]};\n"

// The unit cube in 3 x 2 x 1 cells, with $Periodic links in all directions.
#define CUBE                                                                                       \
  "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};\n"      \
  "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};\n"                      \
  "Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; s[] = Extrude {0, 0, 1} {Surface{1};};\n"        \
  "Transfinite Curve{:} = 2; Transfinite Curve{1, 3, 6, 8} = 4;\n"                                 \
  "Transfinite Curve{2, 4, 7, 9} = 3;\n"                                                           \
  "Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{:};\n"                         \
  "Periodic Surface{s[3]} = {s[5]} Translate {1, 0, 0};\n"                                         \
  "Periodic Surface{s[2]} = {s[4]} Translate {0, -1, 0};\n"                                        \
  "Periodic Surface{s[0]} = {1} Translate {0, 0, 1};\nPhysical Volume(1) = {s[1]};\n"
#define CUBE_SIDES                                                                                 \
  "Physical Surface(\"left\") = {s[5]}; Physical Surface(\"right\") = {s[3]};\n"                   \
  "Physical Surface(\"rest\") = {1, s[0], s[2], s[4]};\n"

#define WALLS "[boundary default]\ntype = wall\n"

enum { FORMATS = 4, FIRST_OF_4_1 = 2 };

static char folder[] = "/tmp/whorl-gmsh-XXXXXX";
static FILE *script;
static int file_count;

// Indices of the files, each kind in consecutive ones.
static int sectors;     // [FORMATS] of order 2
static int orders;      // [MAX_ELEMENT_ORDER] from order 1
static int serendipity; // [4] from order 2
static int cubes;       // [FORMATS] of order 2, with named sides
static int odd_cubes;   // [4]

static const char *path_of(int file) {
  static char path[sizeof folder + 32];
  snprintf(path, sizeof path, file < 0 ? "%s/all.geo" : "%s/%d.msh", folder, file);
  return path;
}

// Adds one mesh to the script. Formats are 2.2 and then 4.1, each as text and then binary.
static int plan(const char *geometry, int format, int order, const char *options) {
  fprintf(script,
          "NewModel; Mesh.SecondOrderIncomplete = 0; Mesh.SaveParametric = 0; Mesh.SaveAll = 0;\n"
          "%sMesh.MshFileVersion = %s; Mesh.Binary = %d; Mesh 3;\n%s\n",
          geometry, format < FIRST_OF_4_1 ? "2.2" : "4.1", format % 2, options);
  if (order > 1)
    fprintf(script, "SetOrder %d;\n", order);
  fprintf(script, "Save \"%s\";\n", path_of(file_count));
  return file_count++;
}

static void plan_files(void) {
  sectors = file_count;
  for (int format = 0; format < FORMATS; format++)
    plan(SECTOR, format, 2, "");
  orders = file_count;
  for (int order = 1; order <= MAX_ELEMENT_ORDER; order++)
    plan(SECTOR, order % FORMATS, order, "");
  serendipity = file_count;
  for (int order = 2; order < 6; order++)
    plan(SECTOR, order % FORMATS, order, "Mesh.SecondOrderIncomplete = 1;");
  cubes = file_count;
  for (int format = 0; format < FORMATS; format++)
    plan(CUBE CUBE_SIDES, format, 2, "");
  odd_cubes = plan(CUBE, FIRST_OF_4_1, 1, "");
  plan(CUBE CUBE_SIDES, 0, 1, "Mesh.SaveParametric = 1;");
  plan(CUBE CUBE_SIDES, FIRST_OF_4_1 + 1, 2, "Mesh.SaveParametric = 1; Mesh.SaveAll = 1;");
  plan(CUBE CUBE_SIDES, FIRST_OF_4_1, 1, "PartitionMesh 2;");
}

// The first test that needs them has Gmsh write all the files.
static int need_files(void **state) {
  (void)state;
  if (file_count > 0)
    return 0;
  assert_non_null(mkdtemp(folder));
  script = fopen(path_of(-1), "w");
  assert_non_null(script);
  plan_files();
  fclose(script);
  char *arguments[] = {"gmsh", "-v", "1", (char *)path_of(-1), "-", NULL};
  pid_t child;
  int status;
  assert_int_equal(posix_spawnp(&child, "gmsh", NULL, NULL, arguments, environ), 0);
  assert_int_equal(waitpid(child, &status, 0), child);
  return status;
}

static Mesh *read_bare(int file) {
  Error error = {0};
  Mesh *mesh = mesh_read(path_of(file), MPI_COMM_WORLD, &error);
  assert_no_error(&error);
  return mesh;
}

static Case *file_case(int file, const char *more) {
  return mesh_case("type = gmsh\nfile = %s\n%s", path_of(file), more);
}

// The area between the centre and a unit circle's quarter, as two arcs interpolate it at equally
// spaced points.
static double quarter_area(int order) {
  const Rule *gauss = quadrature_gauss(order + 1);
  double area = 0;
  for (int q = 0; q < gauss->count; q++) {
    double values[MAX_NODES], slopes[MAX_NODES];
    lagrange_values(quadrature_uniform(order + 1), gauss->points[q], values);
    lagrange_derivatives(quadrature_uniform(order + 1), gauss->points[q], slopes);
    for (int i = 0; i <= order; i++)
      for (int j = 0; j <= order; j++)
        area += gauss->weights[q] * values[i] * slopes[j] * sin(M_PI_4 * (j - i) / order);
  }
  return area;
}

static void check_sector(int file, int order) {
  Mesh *mesh = read_bare(file);
  assert_int_equal(mesh->global_count, 2);
  assert_int_equal(mesh->degree, order);
  assert_int_equal(mesh->boundary_count, 5);
  assert_close(mesh_volume(mesh), 3 * quarter_area(order), 1e-8);
  assert_close(mesh_area(mesh, "lid"), 3 * quarter_area(order), 1e-8);
  assert_close(mesh_area(mesh, "outer wall"), 2 * mesh_area(mesh, "8"), 1e-8);
  assert_close(mesh_area(mesh, "default"), 2, 1e-8);
  const MeshQuality quality = mesh_quality(mesh);
  assert_above(quality.worst_jacobian, 0.4);
  free(quality.areas);
  mesh_check_faces(mesh, (double[3]){0});
  mesh_destroy(mesh);
}

static void test_formats_and_orders(void **state) {
  (void)state;
  for (int format = 0; format < FORMATS; format++)
    check_sector(sectors + format, 2);
  for (int order = 1; order <= MAX_ELEMENT_ORDER; order++)
    check_sector(orders + order - 1, order);
  for (int order = 2; order < 6; order++)
    check_sector(serendipity + order - 2, order);
}

static void test_refining_keeps_the_geometry(void **state) {
  (void)state;
  Mesh *bare = read_bare(orders + 2);
  Case *setup = file_case(orders + 2, "refine = 2\n[boundary 7]\ntype = slip\n"
                                      "[boundary lid]\ntype = periodic\npartner = floor\n" WALLS);
  Mesh *mesh = mesh_expect(setup);
  assert_int_equal(mesh->global_count, 128);
  assert_close(mesh_volume(mesh), mesh_volume(bare), 1e-13);
  assert_string_equal(mesh->boundaries[0].name, "outer wall");
  assert_int_equal(mesh->boundaries[0].condition->type, BOUNDARY_SLIP);
  assert_int_equal(mesh->boundaries[0].face_count, 32);
  mesh_check_faces(mesh, (double[]){0, 0, 1});
  mesh_check_numbering(mesh, (double[]){0, 0, 1}, 13 * 25 * 12);
  MeshEstimate estimate;
  assert_true(mesh_estimate(case_mesh(setup), mesh->comm, &estimate, NULL, &(Error){0}));
  assert_true(estimate.cells == 128 && estimate.degree == 3 && estimate.curved);
  mesh_destroy(mesh);
  mesh_destroy(bare);
  case_destroy(setup);
}

static void test_periodic_links(void **state) {
  (void)state;
  for (int file = cubes; file < odd_cubes + 4; file++) {
    Mesh *mesh = read_bare(file);
    assert_int_equal(mesh->boundary_count, 0);
    assert_null(mesh_warning(mesh, 0));
    mesh_check_faces(mesh, (double[]){1, 1, 1});
    mesh_check_numbering(mesh, (double[]){1, 1, 1}, 6 * mesh->degree * mesh->degree * mesh->degree);
    mesh_destroy(mesh);
  }
}

static void test_a_section_overrides_a_link(void **state) {
  (void)state;
  Case *setup = file_case(cubes, "[boundary left]\ntype = slip\n" WALLS);
  Mesh *mesh = mesh_expect(setup);
  assert_int_equal(mesh->boundary_count, 2);
  assert_close(mesh_area(mesh, "left") + mesh_area(mesh, "right"), 2, 1e-10);
  assert_null(mesh_warning(mesh, 0));
  mesh_destroy(mesh);
  case_destroy(setup);
}

typedef struct {
  char *bytes;
  size_t size;
} Contents;

static Contents contents_of(int file) {
  Contents contents;
  contents.bytes = input_read(path_of(file), 0, MPI_COMM_WORLD, &contents.size, &(Error){0});
  assert_non_null(contents.bytes);
  return contents;
}

// Whether the bytes make a mesh. If not, the message must name the file.
static bool is_readable(const Contents *whole, size_t size, Error *error) {
  FILE *stream = fmemopen(whole->bytes, size, "rb");
  *error = (Error){0};
  MeshFile *file = gmsh_read("cut.msh", stream, MPI_COMM_SELF, error);
  Blocks *blocks = file ? gmsh_create(file, &(MeshSettings){0}, error) : NULL;
  if (!blocks)
    assert_error(error, "cut.msh:");
  blocks_destroy(blocks);
  fclose(stream);
  return error->status == STATUS_OK;
}

static void test_truncation_anywhere(void **state) {
  (void)state;
  for (int format = 0; format < FORMATS; format++) {
    Error error = {0};
    const Contents file = contents_of(sectors + format);
    const char *end = memmem(file.bytes, file.size, "$EndElements", strlen("$EndElements"));
    const size_t complete = (size_t)(end - file.bytes) + strlen("$EndElements");
    for (size_t size = strlen("$MeshFormat"); size < complete; size++) {
      assert_false(is_readable(&file, size, &error));
      assert_error(&error, "truncated");
    }
    assert_true(is_readable(&file, complete, &error));
    free(file.bytes);
  }
}

// In a binary file this turns each count in turn into billions, among much else.
static void test_damage_costs_no_memory(void **state) {
  (void)state;
  for (int format = 1; format < FORMATS; format += 2) {
    Error error = {0};
    const Contents file = contents_of(orders + (format == 1 ? 0 : 2));
    const size_t before = memory_peak();
    int refused = 0;
    for (size_t i = 0; i < file.size && i < 4000; i++) {
      const char kept = file.bytes[i];
      file.bytes[i] = 0x7f;
      refused += !is_readable(&file, file.size, &error);
      file.bytes[i] = kept;
    }
    assert_above(refused, 300);
    // The address sanitizer holds on to a quarter of a gigabyte that has been freed.
    assert_below((double)(memory_peak() - before), 1e9);
    free(file.bytes);
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_setup(test_formats_and_orders, need_files),
      cmocka_unit_test_setup(test_refining_keeps_the_geometry, need_files),
      cmocka_unit_test_setup(test_periodic_links, need_files),
      cmocka_unit_test_setup(test_a_section_overrides_a_link, need_files),
      cmocka_unit_test_setup(test_truncation_anywhere, need_files),
      cmocka_unit_test_setup(test_damage_costs_no_memory, need_files)};
  const int status = UNIT_RUN(argc, argv, tests);
  for (int file = -1; file < file_count; file++)
    unlink(path_of(file));
  rmdir(folder);
  return status;
}
