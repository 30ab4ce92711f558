// Reads the words and numbers of a Gmsh file, as text or binary, in one pass through a window.
//
// The first failure is recorded with its place, and from then on every read gives zero. So a caller
// needs to ask scanner_ok only in loops and before it acts on a value.
#ifndef WHORL_MESH_READ_MSH_MSH_SCANNER_H
#define WHORL_MESH_READ_MSH_MSH_SCANNER_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

enum { WORD_LENGTH = 256, WINDOW_BYTES = 1 << 16 };

typedef struct {
  size_t byte, line; // both from 0
} ScannerPlace;

// Start from the path, the stream, the window and the error.
typedef struct {
  const char *path;
  FILE *stream;
  char *window;              // [WINDOW_BYTES]
  size_t passed;             // the bytes before it
  size_t size, at;           // within it
  size_t line;               // the one in hand
  bool marked;               // whether the name of a section that begins a mesh has come up
  ScannerPlace last;         // where the latest word or number began
  char section[WORD_LENGTH]; // without its $
  bool file_is_binary;
  bool binary;    // whether the next number is
  bool swapped;   // whether binary numbers have the other byte order
  int size_bytes; // of a binary count or tag
  Error *error;
} Scanner;

static inline bool scanner_ok(const Scanner *scanner) {
  return scanner->error->status == STATUS_OK;
}

// Records "PATH:LINE: message", or the byte's offset in a binary file. For damage, which no writer
// should produce, it adds the section and the remedy.
void scanner_record(Scanner *scanner, bool damaged, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define scanner_fail(scanner, ...) scanner_record(scanner, false, __VA_ARGS__)
#define scanner_fail_damaged(scanner, ...) scanner_record(scanner, true, __VA_ARGS__)

// Moves past the next line that starts with $ and notes its name. False at the end of the file.
bool scanner_open_section(Scanner *scanner);

// Requires the section's end to come next.
void scanner_close_section(Scanner *scanner);

// Moves past the section's end, whatever comes before it.
void scanner_skip_section(Scanner *scanner);

// In a binary file, moves to the next line and reads binary numbers until the section ends.
void scanner_begin_data(Scanner *scanner);

// Moves past any blanks, and then past this text if it comes next.
bool scanner_accept(Scanner *scanner, const char *text);

// The rest of the line without blanks and quotes around it, and with ? for control characters.
void scanner_name(Scanner *scanner, char name[WORD_LENGTH]);

int scanner_int(Scanner *scanner);
int64_t scanner_size(Scanner *scanner); // a count or a tag; never negative
double scanner_real(Scanner *scanner);  // may be infinite or not a number

#endif
