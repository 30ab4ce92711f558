// Finds values in a JSON text. A value is known by where it starts, and NULL stands for a missing
// one. Escapes in strings are not resolved.
#ifndef WHORL_IO_JSON_READ_H
#define WHORL_IO_JSON_READ_H

#include <stdbool.h>

// The one value that the text holds, or NULL if its brackets or quotes do not close.
const char *json_root(const char *text);

// Of an object.
const char *json_member(const char *object, const char *name);

// The items of an array.
const char *json_first(const char *array);
const char *json_next(const char *item);

// Not a number for a value of any other kind.
double json_real(const char *value);

// Whether the value is this string.
bool json_is(const char *value, const char *text);

#endif
