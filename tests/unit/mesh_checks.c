#include "mesh_checks.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "engine/solvers/multigrid/relay.h"
#include "mesh/shape.h"
#include "mesh/survey.h"
#include "unit.h"

Case *mesh_case(const char *format, ...) {
  char text[2048];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  return unit_case("[flow]\nviscosity = 1\n[time]\nend = 1\n[space]\ndegree = 3\n[mesh]\n%s\n",
                   text);
}

Mesh *mesh_expect(const Case *setup) {
  Error error = {0};
  Mesh *mesh = mesh_create(case_mesh(setup), MPI_COMM_WORLD, &error);
  assert_no_error(&error);
  return mesh;
}

void mesh_expect_refusal(Case *setup, const char *text) {
  Error error = {0};
  assert_null(mesh_create(case_mesh(setup), MPI_COMM_WORLD, &error));
  assert_error(&error, text);
  assert_int_equal(error.status, STATUS_INPUT);
  case_destroy(setup);
}

static void check_same_place(const Point a, const Point b, const double periods[3]) {
  for (int d = 0; d < 3; d++)
    assert_close(periods[d] > 0 ? remainder(a[d] - b[d], periods[d]) : a[d] - b[d], 0, 1e-13);
}

static void check_partition(const Mesh *mesh) {
  GlobalIndex count = mesh->cell_count;
  GlobalIndex end;
  MPI_Scan(&count, &end, 1, MPI_INT64_T, MPI_SUM, mesh->comm);
  assert_int_equal(end, mesh->first_cell + count);
  assert_int_equal(end, mesh->rank_starts[unit_rank() + 1]);
  assert_int_equal(mesh->global_count, mesh->rank_starts[unit_ranks()]);
  double(*labels)[2] = memory_new(mesh->cell_count + mesh->ghost_count, sizeof *labels);
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++) {
    labels[cell][0] = (double)(mesh->first_cell + cell);
    labels[cell][1] = unit_rank();
    assert_int_equal(mesh_owner(mesh, mesh->first_cell + cell), unit_rank());
  }
  mesh_fill_ghosts(mesh, 2, labels[0]);
  for (LocalIndex ghost = 0; ghost < mesh->ghost_count; ghost++) {
    assert_int_equal(labels[mesh->cell_count + ghost][0], mesh->ghost_ids[ghost]);
    assert_int_equal(labels[mesh->cell_count + ghost][1], mesh->ghost_ranks[ghost]);
    assert_true(ghost == 0 || mesh->ghost_ids[ghost - 1] < mesh->ghost_ids[ghost]);
  }
  free(labels);
}

static void check_boundary_counts(const Mesh *mesh) {
  for (int boundary = 0; boundary < mesh->boundary_count; boundary++) {
    GlobalIndex count = 0;
    for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
      for (int face = 0; face < FACES; face++)
        count += mesh->faces[cell][face].boundary == boundary;
    MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT64_T, MPI_SUM, mesh->comm);
    assert_int_equal(count, mesh->boundaries[boundary].face_count);
  }
}

void mesh_check_faces(const Mesh *mesh, const double periods[3]) {
  check_partition(mesh);
  check_boundary_counts(mesh);
  const int n = mesh->degree + 1;
  const size_t nodes = (size_t)n * n * n;
  Point *positions = NEW(Point, nodes * (mesh->cell_count + mesh->ghost_count));
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
    mesh_cell_nodes(mesh, cell, &positions[nodes * cell]);
  mesh_fill_ghosts(mesh, 3 * (int)nodes, (double *)positions);
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face < FACES; face++) {
      const MeshFace behind = mesh->faces[cell][face];
      assert_true((behind.cell < 0) != (behind.boundary < 0));
      assert_true(behind.cell != cell || behind.face != face);
      for (int point = 0; behind.cell >= 0 && point < n * n; point++) {
        const int facing = mesh_face_point(behind.orientation, n, point % n, point / n);
        check_same_place(positions[nodes * cell + shape_face_point(n, face, point)],
                         positions[nodes * behind.cell + shape_face_point(n, behind.face, facing)],
                         periods);
      }
    }
  free(positions);
}

// Every holder of a node contributes its global index, so the sum is that times the holders.
static void check_sums(const Numbering *numbering) {
  double *holders = NEW(double, numbering->global_count);
  double *values = NEW(double, numbering->count);
  float *singles = NEW(float, numbering->count);
  for (LocalIndex node = 0; node < numbering->count; node++) {
    holders[numbering->global_ids[node]] += 1 + unit_rank();
    values[node] = (double)numbering->global_ids[node] * (1 + unit_rank());
    singles[node] = (float)values[node];
  }
  MPI_Allreduce(MPI_IN_PLACE, holders, (int)numbering->global_count, MPI_DOUBLE, MPI_SUM,
                MPI_COMM_WORLD);
  numbering_sum(numbering, values);
  Relay *relay = relay_create(numbering);
  relay_start(relay, singles);
  relay_finish(relay, singles);
  relay_destroy(relay);
  for (LocalIndex node = 0; node < numbering->count; node++) {
    const GlobalIndex id = numbering->global_ids[node];
    assert_close(values[node], id * holders[id], 0);
    assert_close(singles[node], id * holders[id], 0);
  }
  for (GlobalIndex id = 0; id < numbering->global_count; id++)
    assert_above(holders[id], 0.5);
  free(holders);
  free(values);
  free(singles);
}

void mesh_check_numbering(const Mesh *mesh, const double periods[3], GlobalIndex expected) {
  Numbering *numbering = numbering_create(mesh, mesh->degree);
  assert_int_equal(numbering->global_count, expected);
  const int n = mesh->degree + 1;
  const size_t nodes = (size_t)n * n * n;
  Point *positions = NEW(Point, nodes * mesh->cell_count);
  Point *owners = NEW(Point, expected); // where each node's owner sees it
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
    mesh_cell_nodes(mesh, cell, &positions[nodes * cell]);
  for (size_t i = 0; i < nodes * mesh->cell_count; i++) {
    const LocalIndex node = numbering->cell_nodes[i];
    if (node >= numbering->owned_count)
      continue;
    assert_int_equal(numbering->global_ids[node], numbering->first_owned + node);
    memcpy(owners[numbering->global_ids[node]], positions[i], sizeof(Point));
  }
  MPI_Allreduce(MPI_IN_PLACE, owners, 3 * (int)expected, MPI_DOUBLE, MPI_SUM, mesh->comm);
  for (size_t i = 0; i < nodes * mesh->cell_count; i++)
    check_same_place(positions[i], owners[numbering->global_ids[numbering->cell_nodes[i]]],
                     periods);
  check_sums(numbering);
  free(positions);
  free(owners);
  numbering_destroy(numbering);
}

double mesh_volume(const Mesh *mesh) {
  const MeshQuality quality = mesh_quality(mesh);
  free(quality.areas);
  return quality.volume;
}

double mesh_area(const Mesh *mesh, const char *name) {
  const MeshQuality quality = mesh_quality(mesh);
  double area = NAN;
  for (int boundary = 0; boundary < mesh->boundary_count; boundary++)
    if (strcmp(mesh->boundaries[boundary].name, name) == 0)
      area = quality.areas[boundary];
  free(quality.areas);
  return area;
}
