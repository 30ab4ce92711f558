#include "base/input.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"

enum { BROADCAST_BYTES = 1 << 30 };

FILE *input_open(const char *path, bool plain, Error *error) {
  struct stat status;
  if (plain && stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
    error_record(error, STATUS_INPUT, "it is not a plain file");
    return NULL;
  }
  FILE *file = fopen(path, "rbe");
  if (!file)
    error_record(error, STATUS_INPUT, "%s", strerror(errno));
  return file;
}

static char *read_here(const char *path, size_t most, size_t *size, Error *error) {
  FILE *file = input_open(path, most == 0, error);
  if (!file)
    return NULL;
  struct stat status = {0};
  const size_t room = most || fstat(fileno(file), &status) != 0 ? most : (size_t)status.st_size;
  char *bytes = memory_resize(NULL, room, 1);
  *size = fread(bytes, 1, room, file);
  if (ferror(file))
    error_record(error, STATUS_INPUT, "%s", strerror(errno));
  fclose(file);
  return bytes;
}

char *input_read(const char *path, size_t most, MPI_Comm comm, size_t *size, Error *error) {
  int rank;
  MPI_Comm_rank(comm, &rank);
  *size = 0;
  char *bytes = rank == 0 ? read_here(path, most, size, error) : NULL;
  if (!error_agree(error, comm)) {
    free(bytes);
    return NULL;
  }
  MPI_Bcast(size, sizeof *size, MPI_BYTE, 0, comm);
  bytes = memory_resize(bytes, *size, 1);
  for (size_t sent = 0; sent < *size; sent += BROADCAST_BYTES)
    MPI_Bcast(bytes + sent, (int)(*size - sent < BROADCAST_BYTES ? *size - sent : BROADCAST_BYTES),
              MPI_BYTE, 0, comm);
  return bytes;
}
