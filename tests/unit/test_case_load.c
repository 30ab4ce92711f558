#include "unit.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

#define FOLDER "a \"b\", #c"

static void write_file(const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  assert_non_null(file);
  fputs(text, file);
  fclose(file);
}

static void expect_path(const char *path, const char *relative) {
  char *here = getcwd(NULL, 0);
  char *expected = memory_format("%s/%s", here, relative);
  assert_string_equal(path, expected);
  free(expected);
  free(here);
}

static void check_paths(const Case *setup) {
  expect_path(setup->mesh.file, FOLDER "/meshes/pipe.msh");
  const CaseList *scripts = &setup->catalyst.scripts;
  assert_int_equal(scripts->count, 3);
  assert_string_equal(scripts->items[0], "slice");
  expect_path(scripts->items[1], FOLDER "/mine.py");
  expect_path(scripts->items[2], "extra.py");
  expect_path(setup->views[0].script, "other.py");
}

static void test_paths_are_relative_to_where_they_were_given(void **state) {
  (void)state;
  if (unit_rank() == 0) {
    mkdir(FOLDER, 0700);
    write_file(FOLDER "/mine.py", "");
    write_file(FOLDER "/pipe.v2.ini", "[mesh]\ntype = gmsh\nfile = meshes\\pipe.msh\n[flow]\n"
                                      "viscosity = 1\n[time]\nend = 1\n"
                                      "[catalyst]\nscripts = slice, mine\n");
  }
  CaseOverrides overrides = {1, (const char *[]){"view a.script=other.py"}, 2,
                             (const char *[]){"slice", "extra.py"}};
  Error error = {0};
  Case *setup = case_load(FOLDER "/pipe.v2.ini", &overrides, MPI_COMM_WORLD, &error);
  assert_no_error(&error);
  assert_string_equal(setup->name, "pipe.v2");
  check_paths(setup);
  char *text = case_text(setup);
  Case *again = case_parse("/case.ini", text, strlen(text), NULL, &error);
  assert_no_error(&error);
  check_paths(again);
  case_destroy(again);
  case_destroy(setup);
  free(text);
  if (unit_rank() == 0)
    assert_false(remove(FOLDER "/mine.py") || remove(FOLDER "/pipe.v2.ini") || remove(FOLDER));
}

static void test_all_ranks_hear_of_an_unreadable_file(void **state) {
  (void)state;
  const char *files[][2] = {{"absent.ini", "absent.ini: cannot read the case file: No such file"},
                            {".", "Is a directory"},
                            {"/dev/zero", "this is no case file"}};
  for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
    Error error = {0};
    assert_null(case_load(files[i][0], NULL, MPI_COMM_WORLD, &error));
    assert_error(&error, files[i][1]);
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_paths_are_relative_to_where_they_were_given),
      cmocka_unit_test(test_all_ranks_hear_of_an_unreadable_file)};
  return UNIT_RUN(argc, argv, tests);
}
