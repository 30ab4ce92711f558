#include "mesh/read/msh/msh_scanner.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void scanner_record(Scanner *scanner, bool damaged, const char *format, ...) {
  if (!scanner_ok(scanner))
    return;
  char message[ERROR_LENGTH / 2], suffix[2 * WORD_LENGTH] = "";
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  if (damaged)
    snprintf(suffix, sizeof suffix, "; the file's $%s section is damaged, so save the mesh again",
             scanner->section);
  const bool binary = scanner->file_is_binary;
  error_record(scanner->error, STATUS_INPUT, "%s:%s%zu: %s%s", scanner->path,
               binary ? " byte " : "", binary ? scanner->last.byte : scanner->last.line + 1,
               message, suffix);
}

// Keeps a little of what has been read, so that no mark is cut in two.
static void refill(Scanner *scanner) {
  enum { OVERLAP = 16 };
  const size_t dropped = scanner->at > OVERLAP ? scanner->at - OVERLAP : 0;
  scanner->passed += dropped;
  scanner->at -= dropped;
  scanner->size -= dropped;
  char *window = memmove(scanner->window, scanner->window + dropped, scanner->size);
  scanner->size += fread(window + scanner->size, 1, WINDOW_BYTES - scanner->size, scanner->stream);
  if (ferror(scanner->stream))
    scanner_fail(scanner, "the rest cannot be read: %s", strerror(errno));
  scanner->marked = scanner->marked ||
                    memmem(window, scanner->size, "$MeshFormat", strlen("$MeshFormat")) ||
                    memmem(window, scanner->size, "$NOD", strlen("$NOD"));
}

// Whether so many more bytes are in the window, or can be brought there.
static bool has_bytes(Scanner *scanner, size_t count) {
  if (scanner->size - scanner->at < count && !feof(scanner->stream) && !ferror(scanner->stream))
    refill(scanner);
  return scanner->size - scanner->at >= count;
}

static char take_byte(Scanner *scanner) {
  const char c = scanner->window[scanner->at++];
  scanner->line += c == '\n';
  return c;
}

static bool comes_next(Scanner *scanner, const char *text) {
  return has_bytes(scanner, strlen(text)) &&
         memcmp(scanner->window + scanner->at, text, strlen(text)) == 0;
}

static void note_place(Scanner *scanner) {
  scanner->last = (ScannerPlace){scanner->passed + scanner->at, scanner->line};
}

static void fail_truncated(Scanner *scanner) {
  scanner->last = (ScannerPlace){scanner->passed + scanner->size - 1,
                                 scanner->line - (scanner->window[scanner->size - 1] == '\n')};
  scanner_fail(scanner,
               "the file ends inside its $%s section: it is truncated%s; copy or save it again",
               scanner->section, scanner->binary ? ", or a count in it is damaged" : "");
}

static bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

static void skip_blanks(Scanner *scanner) {
  while (has_bytes(scanner, 1) && is_blank(scanner->window[scanner->at]))
    take_byte(scanner);
}

static void skip_line(Scanner *scanner) {
  while (has_bytes(scanner, 1) && take_byte(scanner) != '\n')
    continue;
}

// Copies a word, cut to fit and with ? for what cannot be printed. False if it reaches the end of
// the file, and so may be incomplete.
static bool next_word(Scanner *scanner, char word[WORD_LENGTH]) {
  skip_blanks(scanner);
  note_place(scanner);
  size_t length = 0;
  for (; has_bytes(scanner, 1) && !is_blank(scanner->window[scanner->at]); scanner->at++) {
    const char c = scanner->window[scanner->at];
    if (length < WORD_LENGTH - 1)
      word[length++] = c > ' ' && c <= '~' ? c : '?';
    else
      word[length - 1] = '?';
  }
  word[length] = '\0';
  return scanner->at < scanner->size;
}

bool scanner_open_section(Scanner *scanner) {
  char word[WORD_LENGTH];
  while (scanner_ok(scanner) && has_bytes(scanner, 1)) {
    next_word(scanner, word);
    if (word[0] == '$') {
      memcpy(scanner->section, word + 1, strlen(word));
      return true;
    }
    skip_line(scanner);
  }
  return false;
}

static bool is_section_end(const Scanner *scanner, const char *word) {
  return strncmp(word, "$End", 4) == 0 && strcmp(word + 4, scanner->section) == 0;
}

void scanner_close_section(Scanner *scanner) {
  scanner->binary = false;
  char word[WORD_LENGTH];
  const bool complete = next_word(scanner, word);
  if (is_section_end(scanner, word))
    return;
  if (complete)
    scanner_fail_damaged(scanner, "found '%.40s' after the last entry that the counts announce",
                         word);
  else
    fail_truncated(scanner);
}

void scanner_skip_section(Scanner *scanner) {
  while (has_bytes(scanner, 1)) {
    if (!comes_next(scanner, "$End")) {
      take_byte(scanner);
      continue;
    }
    char word[WORD_LENGTH];
    next_word(scanner, word);
    if (is_section_end(scanner, word))
      return;
  }
  fail_truncated(scanner);
}

void scanner_begin_data(Scanner *scanner) {
  scanner->binary = scanner->file_is_binary;
  if (scanner->binary)
    skip_line(scanner);
}

bool scanner_accept(Scanner *scanner, const char *text) {
  skip_blanks(scanner);
  if (!comes_next(scanner, text))
    return false;
  scanner->at += strlen(text);
  return true;
}

void scanner_name(Scanner *scanner, char name[WORD_LENGTH]) {
  size_t copied = 0, length = 0;
  for (char c = 0; c != '\n' && has_bytes(scanner, 1);) {
    c = take_byte(scanner);
    const bool padding = is_blank(c) || c == '"';
    if ((length > 0 || !padding) && copied < WORD_LENGTH - 1)
      name[copied++] = (unsigned char)c < ' ' || c == 0x7f ? '?' : c;
    length = padding ? length : copied;
  }
  name[length] = '\0';
}

// Leaves `value` as it is on failure.
static void read_binary(Scanner *scanner, void *value, size_t size) {
  if (!scanner_ok(scanner))
    return;
  if (!has_bytes(scanner, size)) {
    fail_truncated(scanner);
    return;
  }
  note_place(scanner);
  for (size_t i = 0; i < size; i++)
    ((char *)value)[scanner->swapped ? size - 1 - i : i] = scanner->window[scanner->at++];
}

static bool read_number_word(Scanner *scanner, char word[WORD_LENGTH]) {
  if (!scanner_ok(scanner))
    return false;
  if (!next_word(scanner, word))
    fail_truncated(scanner);
  else if (word[0] == '$')
    scanner_fail_damaged(scanner, "found '%.40s' before all the entries that the counts announce",
                         word);
  return scanner_ok(scanner);
}

static int64_t read_integer(Scanner *scanner, int bytes) {
  if (scanner->binary) {
    int32_t narrow = 0;
    int64_t wide = 0;
    read_binary(scanner, bytes == 4 ? (void *)&narrow : (void *)&wide, bytes);
    return bytes == 4 ? narrow : wide;
  }
  char word[WORD_LENGTH];
  if (!read_number_word(scanner, word))
    return 0;
  char *end;
  errno = 0;
  const long long value = strtoll(word, &end, 10);
  if (*end == '\0' && errno == 0)
    return value;
  scanner_fail_damaged(scanner, "expected a whole number but found '%.40s'", word);
  return 0;
}

static int64_t within(Scanner *scanner, int64_t value, int64_t least, int64_t most) {
  if (value >= least && value <= most)
    return value;
  scanner_fail_damaged(scanner, "the number %lld is out of range", (long long)value);
  return 0;
}

int scanner_int(Scanner *scanner) {
  return (int)within(scanner, read_integer(scanner, 4), -INT32_MAX, INT32_MAX);
}

int64_t scanner_size(Scanner *scanner) {
  return within(scanner, read_integer(scanner, scanner->size_bytes), 0, INT64_MAX);
}

double scanner_real(Scanner *scanner) {
  double value = 0;
  char word[WORD_LENGTH];
  if (scanner->binary) {
    read_binary(scanner, &value, sizeof value);
  } else if (read_number_word(scanner, word)) {
    char *end;
    value = strtod(word, &end);
    if (*end != '\0')
      scanner_fail_damaged(scanner, "expected a number but found '%.40s'", word);
  }
  return scanner_ok(scanner) ? value : 0;
}
