AC_DEFUN([WHORL_CMOCKA], [
WHORL_LIBRARY([cmocka], [CMOCKA], [cmocka], [-lcmocka], [[
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <cmocka.h>]], [[assert_true(1);]])
WHORL_OPTIONAL([cmocka], [cmocka], [libcmocka-dev])
])
