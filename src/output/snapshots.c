#include "output/snapshots.h"

#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "output/files.h"

static const char OPENING[] = "<?xml version=\"1.0\"?>\n"
                              "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
static const char CLOSING[] = "</Collection>\n</VTKFile>\n";

// Copies the list's entries up to a step, and returns their number.
static int copy_entries(const char *path, long last_step, FILE *out) {
  FILE *list = fopen(path, "re");
  if (!list)
    return 0;
  int count = 0;
  char line[256];
  while (fgets(line, sizeof line, list)) {
    const char *name = strstr(line, "step_");
    if (name && strtol(name + strlen("step_"), NULL, 10) <= last_step) {
      fputs(line, out);
      count++;
    }
  }
  fclose(list);
  return count;
}

// Keeps the entries up to `last_step` and adds `entry`. An empty list is removed.
static bool rewrite_list(const char *directory, long last_step, const char *entry, Error *error) {
  char *path = memory_format("%s/fields.pvd", directory);
  Draft draft;
  bool written = !(*entry || files_exists(path));
  if (!written && files_begin(&draft, path, error)) {
    fputs(OPENING, draft.stream);
    const bool empty = copy_entries(path, last_step, draft.stream) == 0 && !*entry;
    fprintf(draft.stream, "%s%s", entry, CLOSING);
    written = files_commit(&draft, error) && (!empty || files_remove(path, error));
  }
  free(path);
  return written;
}

bool snapshots_add(const char *directory, const VtuSource *source, const Moment *moment,
                   Error *error) {
  MPI_Comm comm = source->solver->space->mesh->comm;
  int rank;
  MPI_Comm_rank(comm, &rank);
  char *folder = memory_format("%s/fields", directory);
  char *name = files_step_name(moment->step, ".vtu");
  char *path = memory_format("%s/%s", folder, name);
  if (rank == 0)
    files_make_folder(folder, error);
  if (error_agree(error, comm) && vtu_write(path, source, moment->time, error) && rank == 0) {
    char *entry =
        memory_format("<DataSet timestep=\"%.17g\" file=\"fields/%s\"/>\n", moment->time, name);
    rewrite_list(directory, moment->step - 1, entry, error);
    free(entry);
  }
  free(path);
  free(name);
  free(folder);
  return error_agree(error, comm);
}

bool snapshots_cut(const char *directory, long step, Error *error) {
  char *folder = memory_format("%s/fields", directory);
  const bool cut = rewrite_list(directory, step, "", error) &&
                   files_remove_steps(folder, ".vtu", step, error) &&
                   files_remove_steps(folder, ".vtu.part", -1, error);
  rmdir(folder);
  free(folder);
  return cut;
}
