#include "output/csv.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "output/files.h"

static void print_name(FILE *stream, const char *name) {
  if (!strpbrk(name, ",\"")) {
    fputs(name, stream);
    return;
  }
  fputc('"', stream);
  for (const char *letter = name; *letter; letter++) {
    if (*letter == '"')
      fputc('"', stream);
    fputc(*letter, stream);
  }
  fputc('"', stream);
}

void csv_print_names(FILE *stream, int count, const char *const *names) {
  for (int column = 0; column < count; column++) {
    print_name(stream, names[column]);
    fputc(column + 1 < count ? ',' : '\n', stream);
  }
}

void csv_print_row(FILE *stream, int count, const double *values) {
  for (int column = 0; column < count; column++)
    fprintf(stream, "%.17g%c", isnan(values[column]) ? NAN : values[column],
            column + 1 < count ? ',' : '\n');
}

// Copies one name, and returns the place of the character that ends it.
static const char *parse_name(const char *text, char *name) {
  bool quoted = false;
  for (; *text && (quoted || !strchr(",\r\n", *text)); text++) {
    if (*text != '"')
      *name++ = *text;
    else if (quoted && text[1] == '"')
      *name++ = *text++;
    else
      quoted = !quoted;
  }
  return text;
}

char **csv_parse_names(const char *line) {
  const size_t length = strlen(line);
  char **names = NEW(char *, length + 2);
  for (char **name = names;; name++) {
    *name = NEW(char, length + 1);
    line = parse_name(line, *name);
    if (*line++ != ',')
      return names;
  }
}

bool csv_write(const char *path, const Table *table, Error *error) {
  Draft draft;
  if (!files_begin(&draft, path, error))
    return false;
  csv_print_names(draft.stream, table->columns, table->names);
  for (size_t row = 0; row < table->rows; row++)
    csv_print_row(draft.stream, table->columns, table_row(table, row));
  return files_commit(&draft, error);
}
