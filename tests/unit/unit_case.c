#include "unit.h"

#include <stdio.h>

Case *unit_case(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text;
  int size = vasprintf(&text, format, arguments);
  va_end(arguments);
  if (size < 0)
    abort();
  Error error = {0};
  Case *setup = case_parse("test.ini", text, size, NULL, &error);
  free(text);
  assert_no_error(&error);
  return setup;
}
