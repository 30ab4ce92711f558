// Files and folders, for one process. A failure names the path and the system's reason.
#ifndef WHORL_OUTPUT_FILES_H
#define WHORL_OUTPUT_FILES_H

#include <stdio.h>

#include "base/error.h"

bool files_exists(const char *path);
bool files_is_folder(const char *path);

// Records "cannot ACTION PATH: reason" from errno, with a remedy where one is known. Returns false.
bool files_fail(const char *action, const char *path, Error *error);

// Makes a folder and any missing parents.
bool files_make_folder(const char *path, Error *error);

// A new string: the path as seen from the root. It need not exist.
char *files_absolute(const char *path);

// A file's content with a zero after it, or NULL. `length` may be NULL. Release it with free().
char *files_read(const char *path, size_t *length, Error *error);

// The sorted names in a folder, then NULL. A missing folder is empty.
char **files_list(const char *folder);
void files_free_list(char **names);

// Puts a file, or a folder's list of names, on disk.
bool files_sync(const char *path, Error *error);

// A file that is written beside its place, as PATH.part, so that readers see all of it or none.
typedef struct {
  FILE *stream;
  char *path, *partial;
} Draft;

bool files_begin(Draft *draft, const char *path, Error *error);
// Closes the draft and moves it into place. After a failed write it removes the draft instead.
bool files_commit(Draft *draft, Error *error);

// The same for content that is already in memory.
bool files_replace(const char *path, const void *content, size_t length, Error *error);

#endif
