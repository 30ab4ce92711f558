#include <stdio.h>
#include <string.h>

#include "manual/manual.h"

int main(int argc, char **argv) {
  const char *page = argc == 2 ? argv[1] : "";
  if (!strcmp(page, "man")) {
    manual_print_man_page();
  } else if (!strcmp(page, "completion")) {
    manual_print_completion();
  } else if (!strcmp(page, "reference")) {
    manual_print_reference();
  } else {
    fputs("Usage: make-manual man | completion | reference\n", stderr);
    return 2;
  }
  return fflush(stdout) != 0 || ferror(stdout);
}
