// Input files, which rank 0 reads for all.
#ifndef WHORL_BASE_INPUT_H
#define WHORL_BASE_INPUT_H

#include <stdio.h>

#include "base/error.h"

// For one rank. Opens a file, which may be a pipe unless it must be `plain`. NULL on failure, with
// only the cause as the message.
FILE *input_open(const char *path, bool plain, Error *error);

// Collective. The first `most` bytes of a file or pipe, or with 0 all of a plain file. The caller
// frees them. NULL on failure, with only the cause as the message.
char *input_read(const char *path, size_t most, MPI_Comm comm, size_t *size, Error *error);

#endif
