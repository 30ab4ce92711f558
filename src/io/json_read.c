#include "io/json_read.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *skip_blanks(const char *at) {
  return at + strspn(at, " \t\r\n");
}

// What follows a value and its blanks, or NULL if it does not end.
static const char *skip_value(const char *at) {
  if (*at != '"' && *at != '{' && *at != '[')
    return skip_blanks(at + strcspn(at, ",]}"));
  bool quoted = false;
  for (long depth = 0; *at; at++) {
    if (quoted && *at == '\\' && at[1])
      at++;
    else if (*at == '"')
      quoted = !quoted;
    else if (!quoted)
      depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
    if (!quoted && depth == 0)
      return skip_blanks(at + 1);
  }
  return NULL;
}

// What follows a value and this separator.
static const char *after(const char *value, char separator) {
  const char *end = value ? skip_value(value) : NULL;
  return end && *end == separator ? skip_blanks(end + 1) : NULL;
}

const char *json_root(const char *text) {
  const char *end = skip_value(skip_blanks(text));
  return end && !*end ? skip_blanks(text) : NULL;
}

const char *json_member(const char *object, const char *name) {
  const char *key = object && *object == '{' ? skip_blanks(object + 1) : NULL;
  while (key && !json_is(key, name))
    key = json_next(after(key, ':'));
  return after(key, ':');
}

const char *json_first(const char *array) {
  const char *item = array && *array == '[' ? skip_blanks(array + 1) : NULL;
  return item && *item != ']' ? item : NULL;
}

const char *json_next(const char *item) {
  return after(item, ',');
}

double json_real(const char *value) {
  char *end = NULL;
  const double number = value ? strtod(value, &end) : NAN;
  return end == value ? NAN : number;
}

bool json_is(const char *value, const char *text) {
  const size_t length = strlen(text);
  return value && *value == '"' && strncmp(value + 1, text, length) == 0 &&
         value[length + 1] == '"';
}
