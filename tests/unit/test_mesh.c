// The generated meshes: neighbours, geometry, levels, continuous nodes and refusals.
#include <string.h>

#include "base/memory.h"
#include "mesh/forest/turned_mesh.h"
#include "mesh/shape.h"
#include "mesh/survey.h"
#include "mesh_checks.h"
#include "unit.h"

#define BOX "type = box\nlower = 0, 0, 0\nupper = 1, 2, 3\n"
#define WALLS "[boundary default]\ntype = wall\n"
#define WAVES                                                                                      \
  "map_x = x + 0.04*sin(pi*y)*sin(2*pi*z/3)\nmap_y = y + 0.05*sin(2*pi*x)\n"                       \
  "map_z = z + 0.06*sin(pi*y)\n"
#define CYLINDER "type = cylinder\nradius = 2\nheight = 3\n"

static const double NO_PERIODS[3] = {0};

// Bit d of `periodic` makes direction d periodic.
static Case *box_case(const int cells[3], int periodic, const char *more) {
  static const char *const directions[8] = {"none", "x",    "y",    "x, y",
                                            "z",    "x, z", "y, z", "x, y, z"};
  return mesh_case(BOX "cells = %d, %d, %d\nperiodic = %s\n%s" WALLS, cells[0], cells[1], cells[2],
                   directions[periodic], more);
}

static Mesh *expect_turned(const Case *setup, unsigned seed) {
  Error error = {0};
  Mesh *mesh = turned_mesh_create(case_mesh(setup), seed, MPI_COMM_WORLD, &error);
  assert_no_error(&error);
  return mesh;
}

// Destroys the mesh.
static void check_box(Mesh *mesh, const int cells[3], int periodic, int refine) {
  double periods[3];
  GlobalIndex nodes = 1;
  for (int d = 0; d < 3; d++) {
    periods[d] = periodic >> d & 1 ? d + 1 : 0;
    nodes *= (cells[d] << refine) * mesh->degree + (periods[d] == 0);
  }
  assert_int_equal(mesh->global_count, cells[0] * cells[1] * cells[2] << 3 * refine);
  assert_int_equal(mesh->boundary_count, FACES - 2 * __builtin_popcount(periodic));
  mesh_check_faces(mesh, periods);
  mesh_check_numbering(mesh, periods, nodes);
  mesh_destroy(mesh);
}

static void test_boxes_with_few_periodic_layers(void **state) {
  (void)state;
  static const int counts[][3] = {{1, 1, 1}, {2, 1, 1}, {1, 1, 3}, {2, 2, 1}, {1, 2, 3},
                                  {2, 2, 2}, {3, 3, 3}, {4, 2, 6}, {5, 3, 2}};
  for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
    for (int periodic = 0; periodic < 8; periodic++) {
      Case *setup = box_case(counts[i], periodic, periodic % 2 ? "" : "degree = 1\n");
      check_box(mesh_expect(setup), counts[i], periodic, 0);
      check_box(expect_turned(setup, 8 * i + periodic), counts[i], periodic, 0);
      case_destroy(setup);
    }
}

static void test_turned_curved_refined_boxes(void **state) {
  (void)state;
  static const int counts[][3] = {{1, 1, 1}, {2, 1, 2}, {3, 2, 1}};
  for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
    for (int periodic = 1; periodic < 8; periodic += 2) {
      Case *setup = box_case(counts[i], periodic, "refine = 1\n" WAVES);
      check_box(expect_turned(setup, periodic), counts[i], periodic, 1);
      case_destroy(setup);
    }
}

static void test_turning_gives_all_orientations(void **state) {
  (void)state;
  Case *setup = box_case((int[]){7, 7, 7}, 7, "");
  Mesh *mesh = expect_turned(setup, 1);
  int seen[FACES * FACES * ORIENTATIONS] = {0};
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face < FACES; face++) {
      const MeshFace behind = mesh->faces[cell][face];
      seen[(face * FACES + behind.face) * ORIENTATIONS + behind.orientation] = 1;
    }
  MPI_Allreduce(MPI_IN_PLACE, seen, FACES * FACES * ORIENTATIONS, MPI_INT, MPI_MAX, mesh->comm);
  int kinds = 0;
  for (int i = 0; i < FACES * FACES * ORIENTATIONS; i++)
    kinds += seen[i];
  assert_int_equal(kinds, FACES * FACES * 4);
  mesh_destroy(mesh);
  case_destroy(setup);
}

static void test_runs_of_eight_are_cubes(void **state) {
  (void)state;
  static const int counts[][3] = {{4, 4, 4}, {6, 4, 10}, {5, 7, 9}};
  for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
    Case *setup = box_case(counts[i], 0, "");
    Mesh *mesh = mesh_expect(setup);
    int cubes = 0;
    for (LocalIndex first = 0; first + 8 <= mesh->cell_count; first += 8) {
      bool cube = true;
      for (int lane = 0; lane < 8; lane++)
        for (int d = 0; d < 3; d++)
          cube = cube && mesh->faces[first + lane][2 * d + !(lane >> d & 1)].cell ==
                             first + (lane ^ 1 << d);
      cubes += cube;
    }
    MPI_Allreduce(MPI_IN_PLACE, &cubes, 1, MPI_INT, MPI_SUM, mesh->comm);
    assert_int_equal(cubes, (counts[i][0] / 2) * (counts[i][1] / 2) * (counts[i][2] / 2));
    mesh_destroy(mesh);
    case_destroy(setup);
  }
}

static void test_kinds_and_quality(void **state) {
  (void)state;
  static const struct {
    const char *map;
    CellKind kind;
    double volume, jacobian, aspect, edge;
  } rows[] = {{"", CELL_BOX, 6, 1, 3, 1. / 3},
              {"map_x = 7 + x/10\n", CELL_BOX, 0.6, 1, 30, 1. / 30},
              {"map_x = x + 4*z/3\n", CELL_AFFINE, 6, 1, 5, 1. / 3},
              {"map_x = -x\nmap_y = -y\n", CELL_AFFINE, 6, 1, 3, 1. / 3},
              {"map_x = x + x^2\n", CELL_CURVED, 12, 0.6, 2.25, 4. / 9},
              {"map_x = x + 1e-11*x^2\n", CELL_CURVED, 6 + 6e-11, 1, 3, 1. / 3}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    Case *setup = box_case((int[]){3, 3, 3}, 0, rows[i].map);
    Mesh *mesh = mesh_expect(setup);
    const MeshQuality quality = mesh_quality(mesh);
    assert_int_equal(quality.kind_counts[rows[i].kind], 27);
    assert_close(quality.volume, rows[i].volume, 1e-13);
    assert_close(quality.worst_jacobian, rows[i].jacobian, 1e-10);
    assert_close(quality.worst_aspect, rows[i].aspect, 1e-10);
    assert_close(mesh->shortest_edge, rows[i].edge, 1e-10);
    assert_close(mesh_area(mesh, "z_max"), rows[i].volume / 3, 1e-13);
    free(quality.areas);
    mesh_destroy(mesh);
    case_destroy(setup);
  }
}

// Corner c of child c is corner c of its parent.
static void check_parents(const Mesh *fine, const Mesh *coarse) {
  assert_int_equal(fine->global_count, 8 * coarse->global_count);
  const int n = fine->degree + 1;
  Point *positions = NEW(Point, (size_t)n * n * n);
  Point *corners = NEW(Point, fine->global_count);
  for (LocalIndex cell = 0; cell < coarse->cell_count; cell++) {
    const GlobalIndex first_child = 8 * (coarse->first_cell + cell);
    assert_int_equal(mesh_owner(fine, first_child), unit_rank());
    mesh_cell_nodes(coarse, cell, positions);
    for (int c = 0; c < 8; c++)
      memcpy(corners[first_child + c], positions[shape_corner(n, c)], sizeof(Point));
  }
  MPI_Allreduce(MPI_IN_PLACE, corners, 3 * (int)fine->global_count, MPI_DOUBLE, MPI_SUM,
                fine->comm);
  for (LocalIndex cell = 0; cell < fine->cell_count; cell++) {
    const GlobalIndex id = fine->first_cell + cell;
    const int c = mesh_child_position(fine, id);
    mesh_cell_nodes(fine, cell, positions);
    assert_below(
        point_distance(positions[shape_corner(n, c)], corners[8 * mesh_parent(fine, id) + c]),
        1e-13);
  }
  free(positions);
  free(corners);
}

static void test_levels(void **state) {
  (void)state;
  static const struct {
    int cells[3], periodic, levels;
  } rows[] = {{{4, 4, 4}, 0, 2}, {{4, 4, 4}, 4, 1},  {{4, 4, 8}, 4, 2},
              {{2, 2, 2}, 7, 0}, {{12, 6, 6}, 7, 1}, {{4, 4, 3}, 0, 0}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    Case *setup = box_case(rows[i].cells, rows[i].periodic, WAVES);
    Mesh *fine = mesh_expect(setup);
    int cells[3] = {rows[i].cells[0], rows[i].cells[1], rows[i].cells[2]};
    for (int level = 0; level < rows[i].levels; level++) {
      Mesh *coarse = mesh_coarsen(fine);
      assert_non_null(coarse);
      check_parents(fine, coarse);
      check_box(fine, cells, rows[i].periodic, 0);
      fine = coarse;
      for (int d = 0; d < 3; d++)
        cells[d] /= 2;
    }
    assert_null(mesh_coarsen(fine));
    check_box(fine, cells, rows[i].periodic, 0);
    case_destroy(setup);
  }
}

static void test_cylinders(void **state) {
  (void)state;
  static const int counts[][3] = {{1, 1, 1}, {3, 2, 2}, {4, 2, 6}};
  for (size_t i = 0; i < 2 * sizeof counts / sizeof *counts; i++) {
    const int *cells = counts[i / 2];
    const bool pipe = i % 2;
    Case *setup = mesh_case(
        CYLINDER "core_cells = %d\nradial_cells = %d\naxial_cells = %d\n%s" WALLS, cells[0],
        cells[1], cells[2], pipe ? "[boundary top]\ntype = periodic\npartner = bottom\n" : "");
    Mesh *mesh = pipe ? expect_turned(setup, i) : mesh_expect(setup);
    const double periods[3] = {0, 0, pipe ? 3 : 0};
    const int side = 3 * cells[0];
    mesh_check_faces(mesh, periods);
    mesh_check_numbering(mesh, periods,
                         ((side + 1) * (side + 1) + 4 * side * 3 * cells[1]) *
                             (GlobalIndex)(3 * cells[2] + !pipe));
    MeshEstimate estimate;
    assert_true(mesh_estimate(case_mesh(setup), mesh->comm, &estimate, NULL, &(Error){0}));
    assert_close(estimate.cells, mesh->global_count, 0);
    mesh_destroy(mesh);
    case_destroy(setup);
  }
}

static void test_cylinder_is_round_and_graded(void **state) {
  (void)state;
  Case *setup = mesh_case(CYLINDER "core_cells = 4\nradial_cells = 2\naxial_cells = 6\ndegree = 7\n"
                                   "side_grading = 2\nbottom_grading = 4\ntop_grading = 9\n" WALLS);
  Mesh *mesh = mesh_expect(setup);
  assert_close(mesh_volume(mesh), 12 * M_PI, 1e-12);
  assert_close(mesh_area(mesh, "side"), 12 * M_PI, 1e-12);
  assert_close(mesh_area(mesh, "top"), 4 * M_PI, 1e-12);
  const double thickest = 3 / (1. / 4 + 1. / 2 + 1 + 1 + 1. / 3 + 1. / 9);
  Point positions[8 * 8 * 8];
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++) {
    mesh_cell_nodes(mesh, cell, positions);
    const double height = positions[shape_corner(8, 4)][2] - positions[0][2];
    if (mesh->faces[cell][4].cell < 0)
      assert_close(height, thickest / 4, 1e-14);
    if (mesh->faces[cell][5].cell < 0)
      assert_close(height, thickest / 9, 1e-14);
    for (int point = 0; mesh->faces[cell][1].cell < 0 && point < 8 * 8; point++) {
      const double *wall = positions[shape_face_point(8, 1, point)];
      assert_close(hypot(wall[0], wall[1]), 2, 1e-14);
    }
  }
  Mesh *coarse = mesh_coarsen(mesh);
  check_parents(mesh, coarse);
  mesh_check_faces(coarse, NO_PERIODS);
  mesh_destroy(coarse);
  mesh_destroy(mesh);
  case_destroy(setup);
}

static void test_cylinder_grows_from_its_axis_and_its_bottom(void **state) {
  (void)state;
  Case *setup = mesh_case(CYLINDER "core_cells = 4\nradial_cells = 4\naxial_cells = 4\ndegree = 7\n"
                                   "axis_grading = 27\nlength_grading = 8\n" WALLS);
  Mesh *mesh = mesh_expect(setup);
  assert_close(mesh_volume(mesh), 12 * M_PI, 1e-11);
  const double first_share = 1. / (1 + 3 + 9 + 27), shortest = 3. / (1 + 2 + 4 + 8);
  Point positions[8 * 8 * 8];
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++) {
    mesh_cell_nodes(mesh, cell, positions);
    const double *start = positions[0], *end = positions[shape_corner(8, 1)];
    const double height = positions[shape_corner(8, 4)][2] - start[2];
    const double width = hypot(end[0] - start[0], end[1] - start[1]);
    assert_close(height, start[2] + shortest, 1e-14);
    if (mesh->faces[cell][1].cell < 0)
      assert_close(width, 27 * first_share * 2, 0.1);
    if (hypot(start[0], start[1]) < 1e-12)
      assert_close(width, first_share * 2, 0.004);
  }
  mesh_destroy(mesh);
  case_destroy(setup);
}

static uint64_t fingerprint(const int cells[3], int periodic, const char *more, MPI_Comm comm) {
  Case *setup = box_case(cells, periodic, more);
  Mesh *mesh = mesh_create(case_mesh(setup), comm, &(Error){0});
  const uint64_t print = mesh_fingerprint(mesh);
  mesh_destroy(mesh);
  case_destroy(setup);
  return print;
}

static void test_fingerprints(void **state) {
  (void)state;
  const int cells[3] = {4, 2, 6};
  MPI_Comm all = MPI_COMM_WORLD;
  const uint64_t print = fingerprint(cells, 7, WAVES, all);
  assert_true(print == fingerprint(cells, 7, WAVES, MPI_COMM_SELF));
  assert_true(print == fingerprint(cells, 7, "degree = 1\n" WAVES, all));
  assert_true(print == fingerprint((int[]){2, 1, 3}, 7, "refine = 1\n" WAVES, all));
  assert_true(print != fingerprint(cells, 3, WAVES, all));
  assert_true(print != fingerprint((int[]){6, 2, 4}, 7, WAVES, all));
  const uint64_t plain = fingerprint(cells, 7, "", all);
  assert_true(plain != print);
  assert_true(plain != fingerprint(cells, 7, "map_x = 2*x\n", all));
  assert_true(plain != fingerprint(cells, 7, "map_x = x + 1e-4*sin(8*pi*x)\n", all));
}

static void test_periodic_box_is_recognised(void **state) {
  (void)state;
  for (int variant = 0; variant < 3; variant++) {
    Case *setup = box_case((int[]){1, 2, 3}, variant == 1 ? 3 : 7,
                           variant == 2 ? WAVES "refine = 1\n" : "refine = 1\n");
    Mesh *mesh = mesh_expect(setup);
    MeshBox box = {0};
    assert_int_equal(mesh_is_periodic_box(mesh, &box), variant == 0);
    assert_int_equal(box.cells[2] * box.upper[1], variant == 0 ? 12 : 0);
    mesh_destroy(mesh);
    case_destroy(setup);
  }
}

static void test_conditions_are_bound(void **state) {
  (void)state;
  Case *setup = mesh_case(BOX "cells = 2, 2, 2\nperiodic = none\n[boundary X_MAX]\ntype = slip\n"
                              "[boundary y_max]\ntype = periodic\npartner = y_min\n"
                              "[boundary z_min]\ntype = periodic\n" WALLS);
  Mesh *mesh = mesh_expect(setup);
  assert_int_equal(mesh->boundary_count, 2);
  assert_string_equal(mesh->boundaries[0].name, "x_min");
  assert_int_equal(mesh->boundaries[0].condition->type, BOUNDARY_WALL);
  assert_int_equal(mesh->boundaries[1].condition->type, BOUNDARY_SLIP);
  assert_int_equal(mesh->join_count, 2);
  assert_string_equal(mesh->joins[0], "y_min and y_max");
  mesh_check_faces(mesh, (double[]){0, 2, 3});
  mesh_destroy(mesh);
  case_destroy(setup);
}

static void test_refusals(void **state) {
  (void)state;
  static const char *const rows[][2] = {
      {"periodic = x, y\n[boundary z_min]\ntype = wall\n", "'z_max' has no condition"},
      {"[boundary lid]\ntype = wall\n" WALLS, "no boundary 'lid'; use one of: x_min, x_max"},
      {"periodic = x\n[boundary x_max]\ntype = wall\n" WALLS, "mesh.periodic joins 'x_max'"},
      {"[boundary x_min]\ntype = periodic\npartner = y_max\n" WALLS, "must be 'x_max'"},
      {"[boundary y_min]\ntype = periodic\npartner = x_max\n" WALLS, "must be 'x_min'"},
      {"[boundary x_min]\ntype = periodic\npartner = far\n" WALLS, "no boundary 'far'"},
      {"[boundary x_min]\ntype = periodic\n[boundary x_max]\ntype = slip\n" WALLS, "or neither"},
      {"map_x = -x\n" WALLS, "tangled"},
      {"map_z = z - (z > 2)*3*(z - 2)^2\n" WALLS, "cell at (0.25, 0.5, 1) tangled"},
      {"map_y = 0*y\n" WALLS, "tangled"},
      {"map_z = sqrt(z - 0.1)\n" WALLS, "map_z: is not a finite number at (0, 0"},
      {"periodic = x\nmap_y = y*(1 + x)\n" WALLS, "not a shifted copy"},
      {"refine = 12\n" WALLS, "cells are too many"}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
    mesh_expect_refusal(mesh_case(BOX "cells = 2, 2, 3\n%s", rows[i][0]), rows[i][1]);
  mesh_expect_refusal(mesh_case(BOX "cells = 9999, 9999, 9999\n" WALLS), "cells are too many");
  mesh_expect_refusal(mesh_case(CYLINDER "[boundary side]\ntype = periodic\n" WALLS),
                      "nothing pairs the face of 'side'");
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_boxes_with_few_periodic_layers),
      cmocka_unit_test(test_turned_curved_refined_boxes),
      cmocka_unit_test(test_turning_gives_all_orientations),
      cmocka_unit_test(test_runs_of_eight_are_cubes),
      cmocka_unit_test(test_kinds_and_quality),
      cmocka_unit_test(test_levels),
      cmocka_unit_test(test_cylinders),
      cmocka_unit_test(test_cylinder_is_round_and_graded),
      cmocka_unit_test(test_cylinder_grows_from_its_axis_and_its_bottom),
      cmocka_unit_test(test_fingerprints),
      cmocka_unit_test(test_periodic_box_is_recognised),
      cmocka_unit_test(test_conditions_are_bound),
      cmocka_unit_test(test_refusals)};
  return UNIT_RUN(argc, argv, tests);
}
