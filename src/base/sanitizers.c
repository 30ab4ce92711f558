// Linked only with --enable-sanitizers: keeps libraries' own leaks out of the reports.
#include <dlfcn.h>
#include <mpi.h>
#include <sanitizer/lsan_interface.h>

int MPI_Init(int *argc, char ***argv) {
  int provided;
  return MPI_Init_thread(argc, argv, MPI_THREAD_SINGLE, &provided);
}

int MPI_Init_thread(int *argc, char ***argv, int required, int *provided) {
  __lsan_disable();
  int status = PMPI_Init_thread(argc, argv, required, provided);
  __lsan_enable();
  return status;
}

int MPI_Finalize(void) {
  __lsan_disable();
  int status = PMPI_Finalize();
  __lsan_enable();
  return status;
}

// MPI's own threads allocate too. Its modules stay loaded, so that they can be told by name.
int dlclose(void *handle) {
  (void)handle;
  return 0;
}

// HDF5 loses each object header that it finds damaged.
const char *__lsan_default_suppressions(void) {
  return "leak:libopen-pal\nleak:libopen-rte\nleak:libpmix\nleak:libevent\nleak:/mca_\n"
         "leak:libhdf5\n";
}

const char *__lsan_default_options(void) {
  return "print_suppressions=0";
}
