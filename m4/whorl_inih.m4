AC_DEFUN([WHORL_INIH], [
WHORL_LIBRARY([inih], [INIH], [inih], [-linih],
  [[#include <ini.h>]], [[ini_parse_stream(0, 0, 0, 0);]])
WHORL_REQUIRE([inih], [inih], [libinih-dev])
])
